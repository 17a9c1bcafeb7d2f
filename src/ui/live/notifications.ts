import { signal } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { printable } from '../../base/escapes.ts';
import type { NotifyEvent } from '../../output/events.ts';
import type { RunView } from './run-feed.ts';

const permission = (): NotificationPermission => ('Notification' in window ? Notification.permission : 'denied');

/** Whether the user has yet to decide about system notifications. */
export const mayAskToNotify = signal(permission() === 'default');

/** Asks for permission to show system notifications. Browsers allow that only after a click. */
export async function askToNotify(): Promise<void> {
  mayAskToNotify.value = (await Notification.requestPermission()) === 'default';
}

/** Passes a run's notifications on to the system while the tab is hidden. It skips those from before the page opened. */
export function useNotifications(view: RunView | undefined): void {
  const seen = useRef<number>(null);

  useLayoutEffect(() => {
    if (!view) return;

    const after = seen.current ?? view.record.lastEvent;
    seen.current = Math.max(after, view.transcript.cursor);
    if (!document.hidden || permission() !== 'granted') return;

    for (const entry of view.transcript.entries) {
      if (entry.number > after && entry.type === 'output' && entry.output.kind === 'notify') {
        show(entry.output, `${view.record.id}/${entry.number}`);
      }
    }
  }, [view]);
}

/** With the same tag, several tabs on one run show it once. */
function show({ title, body }: NotifyEvent, tag: string): void {
  try {
    new Notification(printable(title), { body: printable(body), tag }).onclick = () => window.focus();
  } catch {
    // Phones allow notifications only from a service worker. The page still shows it.
  }
}
