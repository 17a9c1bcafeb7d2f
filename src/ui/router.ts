import { computed, signal } from '@preact/signals';
import { routeOf } from './addresses.ts';

const address = signal(location.href);
let navigated = false;

export const route = computed(() => routeOf(new URL(address.value)));

/** Whether the user has left the page that the browser first loaded. */
export function hasNavigated(): boolean {
  return navigated;
}

/** Shows another page without loading the app again. With `replace`, Back skips the current one. */
export function navigate(href: string, { replace = false } = {}): void {
  if (replace || href === location.href) history.replaceState(null, '', href);
  else history.pushState(null, '', href);

  scrollTo(0, 0);
  followAddress();
}

/** Follows the browser's Back and Forward buttons. */
export function watchHistory(): void {
  addEventListener('popstate', followAddress);
}

function followAddress(): void {
  navigated = true;
  address.value = location.href;
}
