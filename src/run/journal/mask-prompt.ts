import { toJson } from '../../base/json.ts';
import type { Choice, FieldDescription, FormReview, FoundChoice, PromptDescription } from '../../prompt/description.ts';
import type { Secrets } from '../model/secrets.ts';
import { maskHeading } from './masks.ts';

/**
 * Masks a prompt before it leaves its process. A masked default or option must still work as an answer,
 * so each gets a stand-in, which `restore` maps back to the real value.
 */
export class PromptMask {
  readonly #secrets: Secrets;
  readonly #standIns = new Map<unknown, string>();
  readonly #originals = new Map<unknown, unknown>();

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  prompt(prompt: PromptDescription): PromptDescription {
    if (this.#secrets.isEmpty) return prompt;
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
      fields: this.#secrets.isEmpty ? fields : fields.map(this.#field),
      problems: this.texts(problems),
      summaries: this.texts(summaries),
    };
  }

  texts(byName: Record<string, string>): Record<string, string> {
    return Object.fromEntries(Object.entries(byName).map(([name, text]) => [name, this.#secrets.mask(text)]));
  }

  readonly choice = (choice: Choice): Choice => {
    const { mask } = this.#secrets;

    return {
      ...choice,
      value: this.#value(choice.value),
      label: mask(choice.label),
      hint: choice.hint && mask(choice.hint),
    };
  };

  /** A raw value, with the real values in place of their stand-ins. */
  restore(raw: unknown): unknown {
    if (this.#originals.size === 0) return raw;
    if (Array.isArray(raw)) return raw.map((item) => this.restore(item));
    if (typeof raw !== 'object' || raw === null) return this.#originals.get(raw) ?? raw;

    return Object.fromEntries(Object.entries(raw).map(([name, value]) => [name, this.restore(value)]));
  }

  readonly #field = (field: FieldDescription): FieldDescription => {
    const { mask } = this.#secrets;
    const common = this.#common(field);

    switch (field.kind) {
      case 'text':
      case 'textarea':
      case 'suggest':
      case 'autocomplete':
        return { ...field, ...common, default: this.#value(field.default) };
      case 'file': {
        const chosen = field.chosen && { ...field.chosen, name: mask(field.chosen.name) };
        return { ...field, ...common, default: this.#value(field.default), chosen };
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
        return { ...field, ...common, options: field.options.map(this.choice), default: this.#value(field.default) };
      case 'multiselect':
        return {
          ...field,
          ...common,
          options: field.options.map(this.choice),
          default: field.default.map((value) => this.#value(value)),
        };
      case 'search':
        return { ...field, ...common, default: field.default && this.#found(field.default) };
      case 'multisearch':
        return { ...field, ...common, default: field.default.map((found) => this.#found(found)) };
      case 'datatable': {
        const rows = field.rows.map(({ key, cells }) => ({ key: this.#value(key), cells: cells.map(mask) }));
        return { ...field, ...common, headers: field.headers.map(mask), rows, default: this.#value(field.default) };
      }
      case 'custom':
        return {
          ...field,
          ...common,
          props: toJson(field.props, mask),
          default: toJson(field.default, mask) ?? undefined,
        };
    }
  };

  #common({ label, hint, placeholder }: PromptDescription): Pick<PromptDescription, 'label' | 'hint' | 'placeholder'> {
    const { mask } = this.#secrets;

    return { label: mask(label), hint: hint && mask(hint), placeholder: placeholder && mask(placeholder) };
  }

  #found({ value, label, query }: FoundChoice): FoundChoice {
    return { value: this.#value(value), label: this.#secrets.mask(label), query: this.#value(query) };
  }

  /** Stand-ins are numbered in the order of the description, so a replay gives the same ones. */
  #value<Value extends string | number | undefined>(value: Value): Value | string {
    const masked = this.#secrets.mask(String(value));
    if (value === undefined || masked === String(value)) return value;

    const standIn =
      this.#standIns.get(value) ?? (this.#originals.has(masked) ? `${masked}#${this.#originals.size + 1}` : masked);
    this.#standIns.set(value, standIn);
    this.#originals.set(standIn, value);

    return standIn;
  }
}
