import { Icon } from '../components/icon.tsx';
import type { Entry } from '../live/transcript.ts';
import { OutputBlock, type Place } from '../output/output-block.tsx';
import { words } from '../words.ts';
import { AnswerSummary } from './answer-summary.tsx';

/** A stretch of a run's history, in one box. */
export function Entries({ entries, place }: { entries: Entry[]; place: Place }) {
  return (
    <div class="entries">
      {entries.map((entry, index) => (
        // By position, so that a log keeps its place and scroll while its oldest events are dropped.
        <EntryView key={index} entry={entry} place={place} />
      ))}
    </div>
  );
}

function EntryView({ entry, place }: { entry: Entry; place: Place }) {
  switch (entry.type) {
    case 'output':
      return <OutputBlock output={entry.output} stopped={entry.stopped} place={place} />;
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
