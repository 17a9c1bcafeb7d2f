import type { SearchDescription } from '../../prompt/description.ts';
import { directionOf } from './list.ts';
import { positionNotes } from './list-view.ts';
import {
  activeChoice,
  hasFailed,
  retried,
  type SearchBox,
  searchBoxWith,
  updateSearchBox,
  viewSearchBox,
  wantedBy,
  withResults,
} from './search-box.ts';
import type { Widget } from './widget.ts';

/** One option out of those that a query finds. Until there is a query, the default heads the list. */
export function searchWidget(prompt: SearchDescription): Widget<SearchBox> {
  const pinned = prompt.default ? [prompt.default] : [];
  const isOnDefault = (box: SearchBox): boolean =>
    box.query.text === '' && prompt.default !== undefined && activeChoice(box) === prompt.default;

  return {
    initial: searchBoxWith(pinned),
    lookup: {
      wanted: wantedBy,
      receive: withResults,
      needsResults: (box, key) =>
        key.name === 'enter' ? !isOnDefault(box) : key.name === 'tab' || directionOf(key) !== undefined,
    },
    update(box, key) {
      if (key.name === 'enter') return hasFailed(box) ? retried(box) : box;

      return updateSearchBox(box, key.name === 'tab' ? { name: 'down' } : key, pinned);
    },
    submission(box) {
      if (isOnDefault(box)) return { raw: undefined };
      if (wantedBy(box) !== undefined || hasFailed(box)) return undefined;

      const choice = activeChoice(box);
      return choice || box.query.text === '' ? { raw: choice } : undefined;
    },
    view: (box, room, symbols) => viewSearchBox(box, room, { symbols, placeholder: prompt.placeholder }),
    help(box, { upDown }) {
      if (hasFailed(box) && !isOnDefault(box)) return ['enter try again'];
      if (box.list.matches.length === 0) return ['type to search'];

      return [...positionNotes(box.list), `${upDown} move`, 'enter choose', 'type to search'];
    },
  };
}
