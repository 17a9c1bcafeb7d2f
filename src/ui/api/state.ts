import { signal } from '@preact/signals';
import type { Actor } from '../../command/actor.ts';

/** The user whom this tab shows. Every request names them, and the server refuses it for any other. */
export const shownUser = signal<Actor | undefined>(undefined);

/** Grows whenever the browser's session may have changed, so that it is fetched again. */
export const sessionChecks = signal(0);

/** Whether the server has refused an action of this tab's, because somebody else is signed in. */
export const wasRefused = signal(false);

/** Whether the last request failed to reach the server. */
export const unreachable = signal(false);

/** Whether the server has asked the user to sign in. */
export const signedOut = signal(false);

/** Whether the server is there for one run only, so that there is no other page to go to. */
export const temporary = signal(false);

/** For an installer: the address of the application that it installs. */
export const onward = signal<string | undefined>(undefined);

/** Under `web:serve --watch`: grows when the server's code has changed, so that all is fetched again. */
export const reloads = signal(0);

/** Under `web:serve --watch`: whether some of the code cannot be loaded. */
export const isCodeBroken = signal(false);

/** Set under `web:serve --watch`. It asks the server now, where `isCodeBroken` may be a moment behind. */
export const watcher: { isBrokenNow?(): Promise<boolean> } = {};
