import type {
  Choice,
  FieldDescription,
  FormReview,
  FoundChoice,
  PromptDescription,
  PromptKind,
} from '../../prompt/description.ts';
import type { Secrets } from '../model/secrets.ts';
import { maskHeading } from './masks.ts';
import { StandIns } from './stand-ins.ts';

const EDITED_MASK =
  'The asterisks stand for a secret, and cannot be part of a changed answer. Type the whole value, or keep the one that was offered.';

/**
 * Masks a prompt before it leaves its process. A masked default or option must still work as an answer,
 * so each gets a stand-in, which `restore` maps back to the real value.
 */
export class PromptMask {
  readonly #secrets: Secrets;
  readonly #isForm: boolean;
  readonly #byField = new Map<string, StandIns>();

  constructor(secrets: Secrets, kind: PromptKind) {
    this.#secrets = secrets;
    this.#isForm = kind === 'form';
  }

  prompt(prompt: PromptDescription): PromptDescription {
    if (prompt.kind === 'approval')
      return { ...prompt, ...this.#common(prompt), ...maskHeading(prompt, this.#secrets) };

    const masked =
      prompt.kind === 'form'
        ? { ...prompt, ...this.#common(prompt), fields: prompt.fields.map(this.#field) }
        : this.#field(prompt);
    return { ...masked, ...maskHeading(prompt, this.#secrets) };
  }

  review({ fields, problems, summaries }: FormReview): FormReview {
    return {
      fields: fields.map(this.#field),
      problems: this.texts(problems),
      summaries: this.texts(summaries),
    };
  }

  texts(byName: Record<string, string>): Record<string, string> {
    return Object.fromEntries(Object.entries(byName).map(([name, text]) => [name, this.#secrets.mask(text)]));
  }

  /** An option of a field, or of the prompt itself if that is not a form. */
  choice(choice: Choice, field = ''): Choice {
    const { mask } = this.#secrets;

    return {
      ...choice,
      value: this.#standInsOf(field).for(choice.value),
      label: mask(choice.label),
      hint: choice.hint && mask(choice.hint),
    };
  }

  /** A raw value, with the real values in place of their stand-ins. */
  restore(raw: unknown): unknown {
    const restored = this.#partsOf(raw).map(([name, value, standIns]) => [name, standIns?.restore(value) ?? value]);
    if (!this.#isForm) return restored[0]?.[1];

    return isValues(raw) ? Object.fromEntries(restored) : raw;
  }

  /** What is wrong with the fields of a raw value in which a mask has been edited. Outside a form, the name is empty. */
  editedMasks(raw: unknown): Record<string, string> {
    const edited = this.#partsOf(raw).filter(([, value, standIns]) => standIns?.isEdited(value));

    return Object.fromEntries(edited.map(([name]) => [name, EDITED_MASK]));
  }

  readonly #field = (field: FieldDescription): FieldDescription => {
    const { mask } = this.#secrets;
    const common = this.#common(field);
    const standIns = this.#standInsOf(field.name);
    const option = (choice: Choice): Choice => this.choice(choice, field.name);
    const found = ({ value, label, query }: FoundChoice): FoundChoice => ({
      value: standIns.for(value),
      label: mask(label),
      query: standIns.for(query),
    });
    standIns.kind = field.kind;

    switch (field.kind) {
      case 'text':
      case 'textarea':
      case 'suggest':
      case 'autocomplete':
        return { ...field, ...common, default: standIns.for(field.default) };
      case 'file': {
        const chosen = field.chosen && { ...field.chosen, name: mask(field.chosen.name) };
        return { ...field, ...common, default: standIns.for(field.default), chosen };
      }
      case 'password':
      case 'pause':
        return { ...field, ...common };
      case 'number':
      case 'date':
        // No stand-in fits their controls. Leaving the answer out still takes the default.
        return mask(String(field.default)) === String(field.default)
          ? { ...field, ...common }
          : { ...field, ...common, default: undefined };
      case 'confirm':
        return { ...field, ...common, yes: mask(field.yes), no: mask(field.no) };
      case 'select':
        return { ...field, ...common, options: field.options.map(option), default: standIns.for(field.default) };
      case 'multiselect':
        return {
          ...field,
          ...common,
          options: field.options.map(option),
          default: field.default.map((value) => standIns.for(value)),
        };
      case 'search':
        return { ...field, ...common, default: field.default && found(field.default) };
      case 'multisearch':
        return { ...field, ...common, default: field.default.map(found) };
      case 'datatable': {
        const rows = field.rows.map(({ key, cells }) => ({ key: standIns.for(key), cells: cells.map(mask) }));
        return { ...field, ...common, headers: field.headers.map(mask), rows, default: standIns.for(field.default) };
      }
      case 'custom':
        return {
          ...field,
          ...common,
          props: standIns.forJson(field.props),
          default: standIns.forJson(field.default ?? null) ?? undefined,
        };
    }
  };

  #common({ label, hint, placeholder }: PromptDescription): Pick<PromptDescription, 'label' | 'hint' | 'placeholder'> {
    const { mask } = this.#secrets;

    return { label: mask(label), hint: hint && mask(hint), placeholder: placeholder && mask(placeholder) };
  }

  #standInsOf(field: string): StandIns {
    const key = this.#isForm ? field : '';
    const standIns = this.#byField.get(key) ?? new StandIns(this.#secrets);
    this.#byField.set(key, standIns);

    return standIns;
  }

  /** A raw value's parts by field, as far as this process has shown those fields. */
  #partsOf(raw: unknown): [string, unknown, StandIns | undefined][] {
    const parts = this.#isForm ? Object.entries(isValues(raw) ? raw : {}) : [['', raw] as const];

    return parts.map(([name, value]) => [name, value, this.#byField.get(name)]);
  }
}

function isValues(raw: unknown): raw is object {
  return typeof raw === 'object' && raw !== null && !Array.isArray(raw);
}
