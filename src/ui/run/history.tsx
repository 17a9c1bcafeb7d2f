import type { ComponentChildren, JSX } from 'preact';
import { type AnswerRecord, hasEnded } from '../../run/record.ts';
import { api } from '../api/routes.ts';
import { Icon } from '../components/icon.tsx';
import { stepTitle } from '../format.ts';
import type { RunView } from '../live/run-feed.ts';
import type { Entry } from '../live/transcript.ts';
import { OutputBlock } from '../output/output-block.tsx';
import { words } from '../words.ts';
import { sectionsOf } from './sections.ts';
import { hasNamedSteps } from './step-state.ts';

/** A run's output and answers, step by step. The children stand at the end of the step that is under way. */
export function History({ view, children }: { view: RunView; children: ComponentChildren }): JSX.Element {
  const { record, transcript } = view;
  const activeStep = hasEnded(record.status) ? undefined : (record.currentStep ?? record.steps[0] ?? '');

  return (
    <>
      {transcript.trimmed && (
        <p class="notice">
          {words.run.trimmed} <LogLink runId={record.id} />
        </p>
      )}
      {sectionsOf(transcript.entries, activeStep).map(({ step, entries }) => (
        <section key={step} class="run-section">
          {hasNamedSteps(record) && <h2 class="eyebrow">{stepTitle(step)}</h2>}
          <div class="entries">
            {entries.map((entry, index) => (
              // By position, so that a log keeps its place and scroll while its oldest events are dropped.
              <EntryView key={index} entry={entry} />
            ))}
          </div>
          {step === activeStep && children}
        </section>
      ))}
    </>
  );
}

/** Opens all of a run's output as plain text. */
export function LogLink({ runId }: { runId: string }): JSX.Element {
  return (
    <a class="text-link" href={api.logAddress(runId)} target="_blank" rel="noreferrer">
      {words.run.fullLog}
    </a>
  );
}

/** An answer in words. */
export function AnswerSummary({ answer }: { answer: AnswerRecord }): JSX.Element {
  if (answer.summary === '') return <span class="muted">{words.run.emptyAnswer}</span>;

  return <span class="answer-summary">{answer.summary}</span>;
}

function EntryView({ entry }: { entry: Entry }): JSX.Element {
  switch (entry.type) {
    case 'output':
      return <OutputBlock output={entry.output} />;
    case 'answer':
      return (
        <dl class="answer">
          <dt>{entry.answer.label}</dt>
          <dd>
            <AnswerSummary answer={entry.answer} />
          </dd>
        </dl>
      );
    case 'retry':
      return (
        <p class="retried">
          <Icon name="retry" />
          {words.run.retried}
        </p>
      );
  }
}
