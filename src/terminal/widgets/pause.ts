import type { Widget } from './widget.ts';

/** Nothing but a wait for Enter. */
export function pauseWidget(): Widget<null> {
  return {
    initial: null,
    update: () => null,
    submission: () => ({ raw: undefined }),
    view: () => ({ lines: [] }),
    help: () => ['enter continue'],
  };
}
