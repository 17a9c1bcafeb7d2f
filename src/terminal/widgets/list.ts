import { fold } from '../../base/text.ts';
import type { Choice } from '../../prompt/description.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith } from './editor.ts';

export interface List {
  readonly options: readonly Choice[];
  readonly filter: Editor;
  readonly matches: readonly Choice[];
  /** A position in `matches`. It is on a disabled option only when there is no other. */
  readonly active: number;
}

/** The most rows that a list takes, and how far Page Up and Page Down go. */
export const PAGE = 10;

// Cached, because folding 100,000 labels on every key is too slow.
const foldedLabels = new WeakMap<readonly Choice[], string[]>();

export function listOf(options: readonly Choice[], preferred?: Choice): List {
  const active = enabledNear(options, preferred ? options.indexOf(preferred) : 0, 1);

  return { options, filter: editorWith(''), matches: options, active };
}

/** The option that Enter or Space would act on. */
export function activeOption({ matches, active }: List): Choice | undefined {
  return matches[active]?.disabled ? undefined : matches[active];
}

/** Applies a key: one that moves through the list, or else one that edits the filter. */
export function updateList(list: List, key: Key): List {
  const active = destination(list, key);
  if (active !== undefined) return { ...list, active };

  const filter = key.name === 'escape' ? editorWith('') : edit(list.filter, key);
  if (filter === list.filter) return list;
  if (filter.text === list.filter.text) return { ...list, filter };

  const query = fold(filter.text).trim();
  if (query === '') return { ...listOf(list.options, activeOption(list)), filter };

  return { ...list, filter, ...search(list.options, query) };
}

/** Which way a key moves through a list, of those keys that an editor has no use for. */
export function directionOf({ name }: Key): 1 | -1 | undefined {
  if (['up', 'ctrl+p', 'pageup', 'shift+tab'].includes(name)) return -1;

  return ['down', 'ctrl+n', 'pagedown'].includes(name) ? 1 : undefined;
}

function destination({ matches, active }: List, key: Key): number | undefined {
  const last = matches.length - 1;

  switch (key.name) {
    case 'up':
    case 'ctrl+p':
    case 'shift+tab':
      return enabledFrom(matches, active - 1, -1) ?? enabledNear(matches, last, -1);
    case 'down':
    case 'ctrl+n':
    case 'tab':
      return enabledFrom(matches, active + 1, 1) ?? enabledNear(matches, 0, 1);
    case 'pageup':
      return enabledNear(matches, Math.max(0, active - PAGE), -1);
    case 'pagedown':
      return enabledNear(matches, Math.min(last, active + PAGE), 1);
    case 'home':
      return enabledNear(matches, 0, 1);
    case 'end':
      return enabledNear(matches, last, -1);
    default:
      return undefined;
  }
}

function enabledFrom(options: readonly Choice[], start: number, step: number): number | undefined {
  for (let position = start; options[position]; position += step) {
    if (!options[position]?.disabled) return position;
  }

  return undefined;
}

function enabledNear(options: readonly Choice[], start: number, step: number): number {
  return enabledFrom(options, start, step) ?? enabledFrom(options, start, -step) ?? 0;
}

/** Keeps the options whose label has every word of the query, in their order, and goes to the best of them. */
function search(options: readonly Choice[], query: string): Pick<List, 'matches' | 'active'> {
  const labels = foldedLabels.get(options) ?? options.map((option) => fold(option.label));
  foldedLabels.set(options, labels);

  const words = query.split(/\s+/);
  const matches: Choice[] = [];
  let best = { active: 0, rank: 0 };

  for (const [position, option] of options.entries()) {
    const label = labels[position] ?? '';
    if (!words.every((word) => label.includes(word))) continue;

    const rank = option.disabled ? 0 : 1 + Number(label.startsWith(query)) + Number(label === query);
    if (rank > best.rank) best = { active: matches.length, rank };
    matches.push(option);
  }

  return { matches, active: best.active };
}
