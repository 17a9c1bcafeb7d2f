import type { SearchDescription } from '../../prompt/description.ts';
import {
  activeChoice,
  type Finder,
  finderWith,
  hasFailed,
  retried,
  updateFinder,
  viewFinder,
  wantedBy,
  withResults,
} from './finder.ts';
import { directionOf } from './list.ts';
import { positionNotes } from './list-view.ts';
import type { Widget } from './widget.ts';

/** One option out of those that a query finds. Until there is a query, the default heads the list. */
export function searchWidget(prompt: SearchDescription): Widget<Finder> {
  const pinned = prompt.default ? [prompt.default] : [];
  const isOnDefault = (finder: Finder): boolean =>
    finder.query.text === '' && prompt.default !== undefined && activeChoice(finder) === prompt.default;

  return {
    initial: finderWith(pinned),
    lookup: {
      wanted: wantedBy,
      receive: withResults,
      needsResults: (finder, key) =>
        key.name === 'enter' ? !isOnDefault(finder) : key.name === 'tab' || directionOf(key) !== undefined,
    },
    update(finder, key) {
      if (key.name === 'enter') return hasFailed(finder) ? retried(finder) : finder;

      return updateFinder(finder, key.name === 'tab' ? { name: 'down' } : key, pinned);
    },
    submission(finder) {
      if (isOnDefault(finder)) return { raw: undefined };
      if (wantedBy(finder) !== undefined || hasFailed(finder)) return undefined;

      const choice = activeChoice(finder);
      return choice || finder.query.text === '' ? { raw: choice } : undefined;
    },
    view: (finder, room, symbols) => viewFinder(finder, room, { symbols, placeholder: prompt.placeholder }),
    help(finder, { upDown }) {
      if (hasFailed(finder) && !isOnDefault(finder)) return ['enter try again'];
      if (finder.list.matches.length === 0) return ['type to search'];

      return [...positionNotes(finder.list), `${upDown} move`, 'enter choose', 'type to search'];
    },
  };
}
