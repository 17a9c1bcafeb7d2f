// Keeps a tab on the session of its browser, which another tab may begin or end at any time.
import { batch, effect, signal } from '@preact/signals';
import type { SessionResponse } from '../../web/responses.ts';
import { userKeyOf } from '../../web/sign-in/expected-user.ts';
import { call } from '../api/client.ts';
import { type ApiError, asApiError, NO_RESPONSE } from '../api/request.ts';
import { onward, sessionChecks, shownUser, signedOut, temporary, wasRefused } from '../api/state.ts';

const RETRY_DELAY = 1500;

export const session = signal<{ data?: SessionResponse; error?: ApiError }>({});

/** Whether the tab has changed its user without a sign-in of its own. */
export const hasSwitchedUser = signal(false);

const otherTabs = new BroadcastChannel(`cuecard session ${document.baseURI}`);

export function checkSession(): void {
  sessionChecks.value++;
}

export function followSession(): void {
  // A server that is there for one run may have gone, and its page is still worth reading.
  const recheck = (): void => void (temporary.peek() || checkSession());

  otherTabs.addEventListener('message', recheck);
  document.addEventListener('visibilitychange', () => document.hidden || recheck());
  effect(() => void load(sessionChecks.value));

  // A sign-in through a link or a provider ends in a page load, so every load tells the other tabs.
  otherTabs.postMessage(null);
}

/** Takes the session that a sign-in in this tab has begun, or none after a sign-out, and tells the other tabs. */
export function changeSession(data: SessionResponse | undefined): void {
  batch(() => {
    show(data);
    hasSwitchedUser.value = false;
    wasRefused.value = false;
    // This outdates a check that is under way.
    checkSession();
  });
  otherTabs.postMessage(null);
}

async function load(check: number): Promise<void> {
  const isLatest = (): boolean => check === sessionChecks.peek();

  try {
    const data = await call('GET /api/session');
    if (isLatest()) batch(() => show(data));
  } catch (thrown) {
    if (!isLatest()) return;

    const error = asApiError(thrown);
    session.value = { data: session.peek().data, error };
    if (error.status === 401) signedOut.value = true;
    if (error.status === NO_RESPONSE || error.status >= 500)
      setTimeout(() => isLatest() && checkSession(), RETRY_DELAY);
  }
}

function show(data: SessionResponse | undefined): void {
  const before = shownUser.peek();
  if (before && data && userKeyOf(before) !== userKeyOf(data.user)) hasSwitchedUser.value = true;

  session.value = { data };
  shownUser.value = data?.user;
  signedOut.value = !data;
  temporary.value = data?.temporary ?? false;
  onward.value = data?.onward;
}
