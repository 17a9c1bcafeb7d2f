import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import type { Wait } from '../../run/model/record.ts';
import { call } from '../api/client.ts';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { Icon, type IconName } from '../components/icon.tsx';
import { formatDuration, formatTime } from '../format.ts';
import { useNow } from '../hooks/use-now.ts';
import type { RunFeed } from '../live/run-feed.ts';
import { words } from '../words.ts';
import { MessageForm } from './message-form.tsx';

/** Each item of a batch may have a wait of its own. */
const SHOWN_AT_FIRST = 10;

interface WaitProps {
  run: UserRun;
  feed: RunFeed;
  wait: Wait;
}

/** A run's sleeps and callbacks. Its prompts, batches and children have places of their own. */
export function Waits({ run, feed }: Omit<WaitProps, 'wait'>): JSX.Element | null {
  const [showsAll, setShowsAll] = useState(false);
  const waits = run.waits.filter(({ kind }) => kind === 'timer' || kind === 'callback');
  const shown = showsAll ? waits : waits.slice(0, SHOWN_AT_FIRST);
  if (waits.length === 0) return null;

  return (
    <div class="card waits">
      {shown.map((wait) => {
        const Row = wait.kind === 'timer' ? Sleep : Callback;

        return <Row key={wait.id} run={run} feed={feed} wait={wait} />;
      })}
      {shown.length < waits.length && (
        <p class="card-note">
          <button type="button" class="text-button" onClick={() => setShowsAll(true)}>
            {words.waits.showAll(waits.length)}
          </button>
        </p>
      )}
    </div>
  );
}

function Sleep({ run, feed, wait }: WaitProps): JSX.Element {
  const skip = () => call('POST /api/runs/:id/waits/:waitId/skip', { id: run.id, waitId: wait.id }).then(feed.accept);

  return (
    <WaitRow
      wait={wait}
      icon="clock"
      kind={words.waits.sleep}
      text={wait.until && words.waits.ends(formatTime(wait.until))}
    >
      {run.can?.skip.includes(wait.id) && (
        <div class="actions">
          <ConfirmedButton wording={words.skip} onConfirm={skip} />
        </div>
      )}
    </WaitRow>
  );
}

function Callback({ run, feed, wait }: WaitProps): JSX.Element {
  const deadline = wait.until ? words.waits.deadline(formatTime(wait.until)) : '';

  return (
    <WaitRow wait={wait} icon="bell" kind={words.waits.callback} text={`${words.waits.callbackText} ${deadline}`}>
      {run.can?.signal && (
        <details>
          <summary>{words.waits.byHand}</summary>
          <MessageForm runId={run.id} name={wait.name} onSent={feed.refresh} />
        </details>
      )}
    </WaitRow>
  );
}

interface WaitRowProps {
  wait: Wait;
  icon: IconName;
  kind: string;
  text: string | null;
  children: ComponentChildren;
}

function WaitRow({ wait, icon, kind, text, children }: WaitRowProps): JSX.Element {
  return (
    // biome-ignore lint/a11y/useSemanticElements: a fieldset is for form controls, and a wait may have none.
    <div class="wait" role="group" aria-label={wait.label} data-state="running">
      <span class="marker">
        <Icon name={icon} />
      </span>
      <div>
        <p class="eyebrow">{kind}</p>
        <p class="wait-label">{wait.label}</p>
      </div>
      {wait.until && !wait.expires && <Countdown until={wait.until} />}
      <p class="muted wait-text">{text}</p>
      {children}
    </div>
  );
}

/** As a timer, it is not read out at each tick. */
function Countdown({ until }: { until: string }): JSX.Element {
  const seconds = Math.ceil((Date.parse(until) - useNow(1000)) / 1000);

  return (
    <span class="countdown" role="timer">
      {seconds > 0 ? words.output.timeLeft(formatDuration(seconds * 1000)) : words.waits.due}
    </span>
  );
}
