import type { JSX } from 'preact';
import { useEffect, useId, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { FormDescription } from '../../../prompt/description.ts';
import type { Json } from '../../../run/model/record.ts';
import { type ApiError, asApiError } from '../../api/request.ts';
import { focusControl } from '../../components/form.tsx';
import { useAction } from '../../hooks/use-action.ts';
import { words } from '../../words.ts';
import { serverFor } from '../control.ts';
import type { Draft } from '../draft.ts';
import { type Back, PromptCard } from '../prompt-card.tsx';
import { PromptControl } from '../prompt-control.tsx';
import { Uploads } from '../uploads.ts';
import { FormFields } from './form-fields.tsx';
import { FormState } from './form-state.ts';

interface FormPromptProps {
  runId: string;
  prompt: FormDescription & { id: string };
  send: (value: Json) => Promise<void>;
  onEdit: () => void;
  back: Back | undefined;
}

export function FormPrompt({ runId, prompt, send, onEdit, back }: FormPromptProps): JSX.Element {
  const id = useId();
  const form = useMemo(() => new FormState(runId, prompt), []);
  const uploads = useMemo(() => new Uploads(), []);
  const objections = useMemo(() => new Map<string, string>(), []);
  const action = useAction();

  const [refusal, setRefusal] = useState<Pick<ApiError, 'fields'> | undefined>(
    prompt.refusal?.fields && { fields: new Map(Object.entries(prompt.refusal.fields)) },
  );
  const [editedSince, setEditedSince] = useState<ReadonlySet<string>>(new Set());
  const [current, setCurrent] = useState<string>();
  const [unseen, setUnseen] = useState<{ name: string | undefined }>();
  const fields = form.fields.value;

  useEffect(() => () => form.stop(), []);
  useLayoutEffect(() => focusControl(document.getElementById(`${id}-${unseen?.name}`)), [unseen]);

  function change(name: string, draft: Draft): void {
    form.change(name, draft);
    onEdit();
    action.clearError();
    setEditedSince((names) => new Set(names).add(name));
    setCurrent(name);
    setUnseen(undefined);
  }

  function object(name: string, problem: string | undefined): void {
    if (problem) objections.set(name, problem);
    else objections.delete(name);

    if (!problem) setEditedSince((names) => new Set(names).add(name));
  }

  function refuse(next: typeof refusal): void {
    setRefusal(next);
    setEditedSince(new Set());
  }

  /** Tracks the current field. Doing so on focus would show an error, and shift the page, in the middle of a click. */
  function trackCurrent(name: string, { type, target }: Event): void {
    // A render between a click on a toggle and its change event would undo the click.
    const isToggle = type === 'click' && target instanceof Element && target.matches('[type=radio], [type=checkbox]');
    if (!isToggle) setCurrent(name);
  }

  async function answer(): Promise<void> {
    const seen = new Set(form.fields.value.map((field) => field.name));
    setUnseen(undefined);
    if (!(await uploads.succeed())) return;

    const isSettled = await form.settle();
    const added = form.fields.value.find((field) => !seen.has(field.name));
    if (added || !isSettled) return setUnseen({ name: added?.name });
    if (objections.size > 0) return refuse({ fields: new Map([...(await form.findProblems()), ...objections]) });

    try {
      await send(form.values());
    } catch (thrown) {
      const error = asApiError(thrown);
      const isAboutFields = form.fields.value.some((field) => error.fields.has(field.name));

      refuse(isAboutFields ? error : undefined);
      if (!isAboutFields) throw error;
    }
  }

  const formError = prompt.refusal?.fields || editedSince.size > 0 ? undefined : prompt.refusal?.message;
  const controls = fields.map((field, index) => {
    const { name } = field;
    const refused = editedSince.has(name) ? undefined : refusal?.fields.get(name);
    const target = { promptId: prompt.id, field: name, values: () => form.editedValues() };
    const enter = (event: Event): void => trackCurrent(name, event);

    return (
      // biome-ignore lint/a11y/noStaticElementInteractions: the events come from the control inside it.
      <div key={`${name} ${field.kind}`} id={`${id}-${name}`} onClick={enter} onKeyUp={enter}>
        <PromptControl
          field={field}
          draft={form.draftOf(field)}
          // What is still being typed is not wrong yet.
          error={refused ?? (name === current ? undefined : form.problemOf(field))}
          server={serverFor(runId, target, uploads)}
          isFirst={index === 0}
          onChange={(draft) => change(name, draft)}
          onObjection={(problem) => object(name, problem)}
        />
      </div>
    );
  });

  return (
    <PromptCard
      fields={fields}
      busy={action.busy}
      back={back}
      refusal={refusal}
      error={action.error?.message ?? (refusal ? undefined : formError)}
      onSubmit={() => action.perform(answer)}
    >
      <FormFields form={prompt}>{controls}</FormFields>
      <p class={unseen ? 'notice' : 'visually-hidden'} role="status">
        {unseen && words.run.formChanged}
      </p>
    </PromptCard>
  );
}
