import { signal } from '@preact/signals';

/** Whether the last request failed to reach the server. */
export const unreachable = signal(false);

/** Whether the server has asked the user to sign in. */
export const signedOut = signal(false);

/** Whether the server is there for one run only, so that there is no other page to go to. */
export const temporary = signal(false);

/** For an installer: the address of the application that it installs. */
export const onward = signal<string | undefined>(undefined);
