import type { ComponentChildren, JSX } from 'preact';
import { stoppedTime } from '../../run/model/attempts.ts';
import { type AnswerRecord, hasEnded, type RunRecord } from '../../run/model/record.ts';
import { Duration } from '../components/time.tsx';
import { formatTime } from '../format.ts';
import { words } from '../words.ts';
import { AnswerSummary } from './answer-summary.tsx';

function RunDuration({ run }: { run: RunRecord }): JSX.Element {
  return (
    <Duration
      startedAt={run.startedAt}
      finishedAt={run.finishedAt}
      stoppedFor={stoppedTime(run, run.attempts)}
      ongoing={!hasEnded(run.status)}
    />
  );
}

/** Who started a run, when, and how it came out. Rows without a value are left out. */
export function RunSummary({ run }: { run: RunRecord }): JSX.Element {
  const rows: [string, ComponentChildren][] = [
    [words.facts.user, run.createdBy.name],
    [words.facts.origin, words.origins[run.origin]],
    [words.facts.started, formatTime(run.startedAt)],
    [words.facts.finished, run.finishedAt && formatTime(run.finishedAt)],
    [words.facts.cancelledBy, run.cancelledBy?.name ?? null],
    [words.facts.duration, <RunDuration key="duration" run={run} />],
    [words.facts.expires, run.expiresAt && formatTime(run.expiresAt)],
    [words.facts.exitCode, run.exitCode],
    [words.facts.errorCode, run.error && <code key="code">{run.error.code}</code>],
    [words.facts.id, <code key="id">{run.id}</code>],
  ];

  return <DetailList rows={rows.filter(([, value]) => value !== null)} />;
}

export function DetailList({ rows }: { rows: [name: string, value: ComponentChildren][] }): JSX.Element {
  return (
    <dl class="facts">
      {rows.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Answers({ answers }: { answers: AnswerRecord[] }): JSX.Element {
  if (answers.length === 0) return <p class="card-note">{words.execution.noAnswers}</p>;

  return (
    <dl class="pairs">
      {answers.map((answer, index) => (
        <div key={index}>
          <dt>{answer.label}</dt>
          <dd>
            <AnswerSummary answer={answer} />
            <span class="byline" title={formatTime(answer.at)}>
              {bylineOf(answer)}
            </span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

function bylineOf({ by, origin, source }: AnswerRecord): string {
  const parts = [by.name, words.origins[origin]];
  if (source !== 'prompt') parts.push(words.execution.sources[source]);

  return parts.join(' · ');
}
