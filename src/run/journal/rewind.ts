// Back and Reset on a list of journal entries. The journal only grows, so each is an entry that cancels earlier ones.
import { type EarlierAnswer, type EffectiveEntry, itemPathOf, type JournalEntry, kindOf, WORK } from './entries.ts';

type Begun = Extract<JournalEntry, { type: 'begun' }>;
type Back = Extract<JournalEntry, { type: 'back' }>;

/** The prompt that was answered last, and what lies between it and the open one. */
export interface BackTarget {
  key: string;
  /** The step of the run's own command in which that prompt lies. */
  step: string;
  /** The effects that lie between, latest first. */
  crossed: { step: string; kind: string; name: string }[];
  obstacle?: 'approval' | 'retry';
}

interface Rewound {
  remaining: EffectiveEntry[];
  promptIds: string[];
}

/** The start of a key: the step, and the kind and name of what the step itself did. */
const KEY = /^\/("(?:[^"\\]|\\.)*")(?:\/(\w+):("(?:[^"\\]|\\.)*"))?/;

function partsOf(key: string): { step: string; kind: string; name: string } {
  const [, step = '""', kind = '', name = '""'] = KEY.exec(key) ?? [];

  return { step: JSON.parse(step), kind, name: JSON.parse(name) };
}

/** Undefined if no prompt has been answered yet. */
export function findBackTarget(entries: readonly EffectiveEntry[]): BackTarget | undefined {
  // Prompts that were open side by side are taken back together, so the search goes on to the start of the first.
  const answered = new Set<string>();
  const crossed: BackTarget['crossed'] = [];
  let obstacle: BackTarget['obstacle'];

  for (let index = entries.length - 1; index >= 0; index--) {
    const entry = entries[index] as EffectiveEntry;
    if (entry.type === 'diverged' || entry.type === 'rolledBack' || (entry.type === 'retry' && entry.fresh))
      obstacle = 'retry';
    if (entry.type !== 'begun' && entry.type !== 'ended' && entry.type !== 'item') continue;

    const kind = itemPathOf(entry.key) ? 'each' : kindOf(entry.key);
    if (kind === 'cleanup' ? followsWork(entries, index) : WORK.includes(kind)) crossed.push(partsOf(entry.key));
    if (kind === 'prompt' && entry.type === 'ended' && !entry.failed) answered.add(entry.key);
    if (entry.type !== 'begun' || !answered.delete(entry.key)) continue;

    if (entry.fingerprint?.startsWith('["approval"')) obstacle ??= 'approval';
    if (answered.size === 0) return { key: entry.key, step: partsOf(entry.key).step, crossed, obstacle };
  }

  return undefined;
}

/** A cleanup may have taken back what its step did earlier, which a replay after Back would trust. */
function followsWork(entries: readonly EffectiveEntry[], index: number): boolean {
  const start = entries.findLastIndex((entry, place) => place < index && entry.type === 'position' && !entry.frame);

  return entries.slice(start, index).some((entry) => entry.type === 'begun' && WORK.includes(kindOf(entry.key)));
}

/** A journal's entries, without all that the run has gone back past. */
export function applyRewinds(entries: readonly JournalEntry[]): EffectiveEntry[] {
  let standing: EffectiveEntry[] = [];

  for (const entry of entries) {
    if (entry.type === 'back' || entry.type === 'reset') standing = rewind(standing, entry).remaining;
    else standing.push(entry);
  }

  return standing;
}

/** What is left after going back, and the ids of the prompts that are taken back. */
export function rewind(entries: readonly EffectiveEntry[], move: Back | { type: 'reset' }): Rewound {
  if (move.type === 'reset') return toStart(entries);

  const { key, undone } = move;
  const target = entries.findLastIndex((entry) => entry.type === 'begun' && entry.key === key);

  // An undo method takes back all that its step did, so the step does it again on its way to the prompt.
  function isUndone(path: string): boolean {
    const { step, kind } = partsOf(path);

    return undone.includes(step) && kind !== 'prompt';
  }

  function stays(entry: EffectiveEntry, index: number): boolean {
    if (['secret', 'supplied', 'earlier', 'message'].includes(entry.type)) return true;
    if (index >= target) return false;
    if (entry.type === 'shown') return false;
    if (entry.type === 'position') return !isUndone(entry.frame);

    return !('key' in entry) || (entry.key !== key && !isUndone(entry.key));
  }

  const dropped = entries.filter((entry, index) => !stays(entry, index));
  const prompts = dropped.filter((entry): entry is Begun => entry.type === 'begun' && entry.prompt !== undefined);
  // The prompt's `begun` entry stays, without an answer, so that the replay does not repeat the output before it.
  const reopened = isUndone(key) ? [] : [{ ...(entries[target] as Begun), fingerprint: undefined }];

  return {
    remaining: [...entries.filter(stays), ...reopened, { type: 'earlier', answers: answersIn(dropped) }],
    promptIds: prompts.map(({ prompt }) => prompt?.id ?? ''),
  };
}

/** Only the input, the secrets, the unused answers and the first state are left. */
function toStart(entries: readonly EffectiveEntry[]): Rewound {
  const first = entries.find((entry) => entry.type === 'position');

  return {
    remaining: entries.filter((entry) => entry === first || ['start', 'secret', 'supplied'].includes(entry.type)),
    promptIds: entries.flatMap((entry) => (entry.type === 'begun' && entry.prompt ? entry.prompt.id : [])),
  };
}

function answersIn(entries: EffectiveEntry[]): [string, EarlierAnswer][] {
  const asked = new Map<string, string | undefined>();

  return entries.flatMap((entry): [string, EarlierAnswer][] => {
    if (entry.type === 'begun' && entry.prompt) asked.set(entry.key, entry.fingerprint);
    if (entry.type !== 'ended' || entry.failed || !asked.has(entry.key)) return [];

    return [[entry.key, { encoded: entry.encoded, fingerprint: asked.get(entry.key), isDefault: entry.isDefault }]];
  });
}
