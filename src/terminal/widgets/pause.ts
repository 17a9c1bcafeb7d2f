import { goesOn, PAUSE_ADVICE } from '../ask/wording.ts';
import type { Widget } from './widget.ts';

interface Pause {
  readonly typed: string;
  readonly isRefused: boolean;
}

/** Enter goes on, except after a word such as "no". */
export function pauseWidget(): Widget<Pause> {
  return {
    initial: { typed: '', isRefused: false },
    update(state, key) {
      if (key.name === 'enter') return { typed: '', isRefused: true };
      if (key.name === 'backspace') return { ...state, typed: state.typed.slice(0, -1) };

      return key.text === undefined ? state : { ...state, typed: state.typed + key.text };
    },
    submission: ({ typed }) => (goesOn(typed) ? { raw: undefined } : undefined),
    view: () => ({ lines: [] }),
    help: ({ isRefused }) => [isRefused ? PAUSE_ADVICE : 'enter continue'],
  };
}
