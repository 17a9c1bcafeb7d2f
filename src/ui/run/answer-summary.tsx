import type { JSX } from 'preact';
import type { AnswerRecord } from '../../run/model/record.ts';
import { Log } from '../output/log.tsx';
import { translated, words } from '../words.ts';

const MAX_PREVIEW_LENGTH = 400;

/** An answer in words. A long one shows its start, and unfolds. */
export function AnswerSummary({ answer }: { answer: AnswerRecord }): JSX.Element {
  const { kind } = answer;
  const summary =
    kind === 'approval' ? decisionOf(answer) : kind === 'confirm' ? translated(answer.summary) : answer.summary;
  if (summary === '')
    return <span class="muted">{kind === 'pause' ? words.run.continued : words.run.emptyAnswer}</span>;
  if (summary.length <= MAX_PREVIEW_LENGTH) return <span class="answer-summary">{summary}</span>;

  return (
    <div class="long-answer">
      <span class="answer-summary">{summary.slice(0, MAX_PREVIEW_LENGTH).replace(/[\ud800-\udbff]$/, '')}…</span>
      <details>
        <summary>{words.run.wholeAnswer}</summary>
        <Log>{summary}</Log>
      </details>
    </div>
  );
}

function decisionOf({ value, by }: AnswerRecord): string {
  const { approved, comment } = value as { approved: boolean; comment: string };

  return [(approved ? words.approval.approvedBy : words.approval.rejectedBy)(by.name), comment]
    .filter(Boolean)
    .join(': ');
}
