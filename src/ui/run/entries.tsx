import type { JSX } from 'preact';
import { Icon } from '../components/icon.tsx';
import type { Entry } from '../live/transcript.ts';
import { OutputBlock, type OutputContext } from '../output/output-block.tsx';
import { words } from '../words.ts';
import { AnswerSummary } from './answer-summary.tsx';
import { retriedBy } from './attempts.tsx';

export function Entries({ entries, context }: { entries: Entry[]; context: OutputContext }): JSX.Element {
  return (
    <div class="entries">
      {entries.map((entry, index) => (
        // By position, so that a log keeps its place and scroll while its oldest events are dropped.
        <EntryView key={index} entry={entry} context={context} />
      ))}
    </div>
  );
}

function EntryView({ entry, context }: { entry: Entry; context: OutputContext }): JSX.Element {
  switch (entry.type) {
    case 'output':
      return <OutputBlock output={entry.output} stopped={entry.stopped} version={entry.version} context={context} />;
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
        <div>
          {entry.attempt && <pre class="attempt-error">{entry.attempt.error.message}</pre>}
          <p class="retried">
            <Icon name="retry" />
            {entry.attempt ? retriedBy(entry.attempt) : words.run.retried}
          </p>
        </div>
      );
  }
}
