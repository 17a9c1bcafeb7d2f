import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import type { ApprovalDescription } from '../../prompt/description.ts';
import { approvalObstacle } from '../../run/model/approval.ts';
import type { Json } from '../../run/model/record.ts';
import { shownUser } from '../api/state.ts';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { TextareaField } from '../components/text-field.tsx';
import { formatTime } from '../format.ts';
import { useAction } from '../hooks/use-action.ts';
import { decisionCount } from '../live/inbox.ts';
import { canAnswer } from '../run/permissions.ts';
import { words } from '../words.ts';

interface ApprovalCardProps {
  run: UserRun;
  prompt: ApprovalDescription & { id: string };
  send: (value: Json) => Promise<void>;
  onEdit: () => void;
}

/** An open approval. Approvers get the buttons, and all others see who it waits for. */
export function ApprovalCard({ run, prompt, send, onEdit }: ApprovalCardProps): JSX.Element {
  const user = shownUser.value;
  const mayDecide = canAnswer(run, prompt);
  const until = run.waits.find(({ id }) => id === prompt.id)?.until ?? run.expiresAt;
  const obstacle = user && !mayDecide && (approvalObstacle(user, prompt, run.createdBy) ?? 'starter');
  const input = Object.entries(run.input).filter(([, value]) => value !== false && String(value) !== '');

  return (
    <div class="card prompt approval">
      <div class="field">
        <span class="eyebrow">{words.approval.title}</span>
        <div class="field-heading">
          <span>{prompt.label}</span>
        </div>
        {prompt.hint && <p class="field-hint">{prompt.hint}</p>}
      </div>
      <dl class="approval-facts">
        <dt>{words.approval.askedBy}</dt>
        <dd>{run.createdBy.name}</dd>
        {input.flatMap(([name, value]) => [
          <dt key={`name ${name}`} class="mono">
            {name}
          </dt>,
          <dd key={`value ${name}`}>{typeof value === 'string' ? value : JSON.stringify(value)}</dd>,
        ])}
        <dt>{words.approval.roles}</dt>
        <dd>{prompt.roles.join(', ')}</dd>
        <dt>{words.approval.until}</dt>
        <dd>{until && formatTime(until)}</dd>
      </dl>
      {obstacle && (
        <p class="working">
          <span class="spinner" />
          {words.approval.obstacles[obstacle]}
        </p>
      )}
      {mayDecide && <Decide send={send} onEdit={onEdit} />}
    </div>
  );
}

/** This is not a form and takes no focus, so that an accidental Enter cannot approve. */
function Decide({ send, onEdit }: Pick<ApprovalCardProps, 'send' | 'onEdit'>): JSX.Element {
  const [comment, setComment] = useState('');
  const action = useAction();
  const decide = (approved: boolean): Promise<void> =>
    action.perform(async () => {
      await send({ approved, comment });
      decisionCount.value++;
    });

  return (
    <>
      <div class="form-fields" onInput={onEdit}>
        <TextareaField caption={{ label: words.approval.comment }} rows={2} value={comment} onChange={setComment} />
      </div>
      <ErrorText message={action.error?.message} />
      <div class="actions">
        <Button look="primary" busy={action.busy} onClick={() => decide(true)}>
          {words.approval.approve}
        </Button>
        <Button busy={action.busy} onClick={() => decide(false)}>
          {words.approval.reject}
        </Button>
      </div>
    </>
  );
}
