import { signal } from '@preact/signals';

/** Whether the last request failed to reach the server. */
export const unreachable = signal(false);

/** Whether the server has asked the user to sign in. */
export const signedOut = signal(false);
