import type { JSX } from 'preact';
import type { OpenPrompt } from '../../run/model/record.ts';
import { ResumeHint } from '../run/resume-hint.tsx';
import { serverFor } from './control.ts';
import { initialDraft } from './draft.ts';
import { FormFields } from './form/form-fields.tsx';
import { PromptControl } from './prompt-control.tsx';
import { Uploads } from './uploads.ts';

/** The question of a run that can only be answered in a terminal. */
export function ReadOnlyPrompt({
  runId,
  prompt,
}: {
  runId: string;
  prompt: Exclude<OpenPrompt, { kind: 'approval' }>;
}): JSX.Element {
  const server = serverFor(runId, { promptId: prompt.id }, new Uploads());
  const controls = (prompt.kind === 'form' ? prompt.fields : [prompt]).map((field) => (
    <PromptControl
      key={field.name}
      // An author's own control need not heed a disabled fieldset.
      field={field.kind === 'custom' ? { ...field, hasBrowserPart: false } : field}
      draft={initialDraft(field)}
      server={server}
      onChange={() => {}}
      onObjection={() => {}}
    />
  ));

  return (
    <div class="card prompt read-only">
      <fieldset disabled>
        {prompt.kind === 'form' ? <FormFields form={prompt}>{controls}</FormFields> : controls}
      </fieldset>
      <ResumeHint command={`runs:resume ${runId}`} />
    </div>
  );
}
