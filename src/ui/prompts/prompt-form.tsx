import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import type { FieldDescription } from '../../prompt/description.ts';
import type { Json, OpenPrompt } from '../../run/model/record.ts';
import { call } from '../api/client.ts';
import { ApiError } from '../api/request.ts';
import { useAction } from '../hooks/use-action.ts';
import type { RunFeed } from '../live/run-feed.ts';
import { ApprovalCard } from './approval-card.tsx';
import { serverFor } from './control.ts';
import { type Draft, initialDraft } from './draft.ts';
import { FormPrompt } from './form/form-prompt.tsx';
import { type Back, PromptCard } from './prompt-card.tsx';
import { PromptControl } from './prompt-control.tsx';
import { Uploads } from './uploads.ts';

interface PromptFormProps {
  run: UserRun;
  prompt: OpenPrompt;
  feed: RunFeed;
}

/** The question that a run waits at. A refused answer stays in its control, with the reason under it. */
export function PromptForm({ run, prompt, feed }: PromptFormProps): JSX.Element {
  const { id } = run;
  const promptId = prompt.id;
  const send = (value: Json): Promise<void> =>
    follow(call('POST /api/runs/:id/answers', { id, body: { promptId, value } }));
  const go = (): Promise<void> => follow(call('POST /api/runs/:id/back', { id, query: { promptId } }));
  const back = prompt.back && { ...prompt.back, go };

  async function follow(request: Promise<UserRun>): Promise<void> {
    const record = await feed.ownAnswers.track(promptId, run.prompts, request);

    if (record) feed.accept(record);
    else feed.refresh();
  }

  const common = { send, onEdit: () => feed.ownAnswers.noteEdit(promptId) };

  if (prompt.kind === 'approval') return <ApprovalCard run={run} prompt={prompt} {...common} />;
  if (prompt.kind === 'form') return <FormPrompt runId={id} prompt={prompt} {...common} back={back} />;

  return <SinglePrompt runId={id} prompt={prompt} {...common} back={back} />;
}

interface SinglePromptProps {
  runId: string;
  prompt: FieldDescription & { id: string };
  send: (value: Json) => Promise<void>;
  onEdit: () => void;
  back: Back | undefined;
}

function SinglePrompt({ runId, prompt, send, onEdit, back }: SinglePromptProps): JSX.Element {
  const draft = useSignal(initialDraft(prompt));
  const uploads = useMemo(() => new Uploads(), []);
  const action = useAction();
  const objection = useRef<string>(undefined);
  const refusal = action.error?.status === 422 ? action.error : undefined;

  function change(next: Draft): void {
    draft.value = next;
    onEdit();
    action.clearError();
  }

  function object(problem: string | undefined): void {
    objection.current = problem;
    action.clearError();
  }

  async function answer(): Promise<void> {
    if (!(await uploads.succeed())) return;
    if (objection.current) throw new ApiError(422, objection.current);

    await send(draft.value.raw);
  }

  return (
    <PromptCard
      fields={[prompt]}
      busy={action.busy}
      back={back}
      refusal={refusal}
      error={refusal ? undefined : action.error?.message}
      onSubmit={() => action.perform(answer)}
    >
      <PromptControl
        field={prompt}
        draft={draft.value}
        error={refusal?.message}
        server={serverFor(runId, { promptId: prompt.id }, uploads)}
        isFirst
        onChange={change}
        onObjection={object}
      />
    </PromptCard>
  );
}
