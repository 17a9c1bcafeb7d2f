import type { JSX } from 'preact';
import type { WatchState } from '../../web/watch-state.ts';
import { words } from '../words.ts';

/** What is wrong with the application's code. It stands above the page, which stays usable. */
export function CodeProblems({ state }: { state: WatchState | undefined }): JSX.Element {
  return (
    <div role="alert">
      {state && state.status !== 'ok' && (
        <section class="code-problems" aria-labelledby="code-problems">
          <p id="code-problems" class="code-title">
            {words.watch[state.status]}
          </p>
          <p>
            {state.status === 'outdated' && `${words.watch.lastVersion} `}
            {words.watch.follows}
          </p>
          {state.problems.map(({ place, message, excerpt }) => (
            <div key={place ?? message} class="code-problem">
              {place && <p class="code-place">{place}</p>}
              <pre>{message}</pre>
              {excerpt && <pre class="code-excerpt">{excerpt}</pre>}
            </div>
          ))}
        </section>
      )}
    </div>
  );
}
