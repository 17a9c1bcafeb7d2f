// Follows `web:serve --watch`. No other server's pages load this.
import { signal } from '@preact/signals';
import { type JSX, render } from 'preact';
import type { WatchState } from '../../web/watch-state.ts';
import { resolve } from '../addresses.ts';
import { call, urlOf } from '../api/client.ts';
import { isCodeBroken, reloads, signedOut, watcher } from '../api/state.ts';
import { checkSession } from '../live/session.ts';
import { route } from '../router.ts';
import { CodeProblems } from './code-problems.tsx';

/** A request that meets a reload is held until that is over, so the page follows at once. */
const POLL_INTERVAL = 250;
/** A server that a command has blocked never answers, but its successor does. */
const POLL_TIMEOUT = 3000;

const state = signal<WatchState | undefined>(undefined);

/** `loaded` is what the page has come from. */
export async function followCode(loaded: Pick<WatchState, 'version' | 'appearance'>): Promise<void> {
  let { version } = loaded;
  /** The run that was last replayed, and for which version. */
  let replayed = '';
  watcher.isBrokenNow = async () => (await fetchState())?.status !== 'ok';
  showProblems();

  for (;;) {
    const latest = document.hidden || signedOut.peek() ? undefined : await fetchState();
    if (latest && latest.appearance !== loaded.appearance) return location.reload();

    if (signedOut.peek()) state.value = undefined;
    if (latest) {
      const isNew = latest.version !== version;
      const page = route.peek();
      const shown = page.page === 'run' ? `${page.id} ${latest.version}` : replayed;

      // The stored prompt is the one that the earlier code asked. Whoever may not answer it is refused, and only reads.
      if (page.page === 'run' && shown !== replayed) await call('POST /api/runs/:id/replay', page).catch(() => {});
      if (JSON.stringify(latest) !== JSON.stringify(state.peek())) state.value = latest;
      if (latest.status !== 'ok' && !isCodeBroken.peek()) scrollTo(0, 0);
      isCodeBroken.value = latest.status !== 'ok';
      if (isNew) checkSession();
      if (isNew || shown !== replayed) reloads.value++;
      version = latest.version;
      replayed = shown;
    }

    await new Promise((done) => setTimeout(done, POLL_INTERVAL));
  }
}

/** Not through `call()`, which would report each failure of this poll as the page's own. */
async function fetchState(): Promise<WatchState | undefined> {
  const request = { cache: 'no-store', signal: AbortSignal.timeout(POLL_TIMEOUT) } as const;
  const response = await fetch(urlOf('GET /api/watch'), request).catch(() => undefined);
  // Another application's name or database has another session, and a server without the flag has other code.
  if (response?.status === 401) checkSession();
  if (response?.status === 404) location.reload();

  return response?.ok ? response.json().catch(() => undefined) : undefined;
}

function showProblems(): void {
  const styles = Object.assign(document.createElement('link'), {
    rel: 'stylesheet',
    href: resolve('assets/watch.css'),
  });
  const container = document.createElement('div');
  const Problems = (): JSX.Element => <CodeProblems state={state.value} />;

  document.head.append(styles);
  document.body.prepend(container);
  render(<Problems />, container);
}
