import type { Widget } from './widget.ts';

export function pauseWidget(): Widget<null> {
  return {
    initial: null,
    update: () => null,
    submission: () => ({ raw: undefined }),
    view: () => ({ lines: [] }),
    help: () => ['enter continue'],
  };
}
