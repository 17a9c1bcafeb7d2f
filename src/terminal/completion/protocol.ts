// The completion protocol: the request that a shell's script sends on Tab, and the reply in that shell's format.

import { singleLine } from '../../base/escapes.ts';
import { scanCommandLine } from '../../command/split-line.ts';

/** The words before the cursor, without the program's name. `current` is the one that the cursor is in. */
export interface TabRequest {
  shell: string;
  words: string[];
  current: string;
  openQuote: string;
  /** The start of `current` that bash does not replace, because it breaks words at `:` and `=`. */
  kept: string;
}

export interface Candidate {
  value: string;
  description?: string | undefined;
}

export type Completions = Candidate[] | 'file' | 'directory';

export function readTabRequest(env: Readonly<Record<string, string | undefined>>): TabRequest {
  const { CUECARD_COMPLETE: shell = '', CUECARD_COMPLETE_LINE: typed = '', CUECARD_COMPLETE_WORD: replaced = '' } = env;
  const line = shell === 'powershell' ? typed.replaceAll('\\', '\\\\').replaceAll('`', '\\') : typed;
  const { words, openQuote, inWord } = scanCommandLine(line);
  const current = inWord ? (words.pop() ?? '') : '';
  const before = scanCommandLine(line.slice(0, line.length - replaced.length));

  return { shell, words: words.slice(1), current, openQuote, kept: before.inWord ? (before.words.at(-1) ?? '') : '' };
}

export function formatTabReply(request: TabRequest, offered: Completions): string {
  if (typeof offered === 'string') return `${offered}\n`;

  const fitting = fittingCandidates(offered, request.current);
  const lines = fitting.map(({ value, description = '' }) => formatCandidate(request, value, singleLine(description)));

  return `${['values', ...new Set(lines)].join('\n')}\n`;
}

/** The candidates that go on from what has been typed, and that can be typed at all. */
export function fittingCandidates(offered: Candidate[], current: string): Candidate[] {
  return offered.filter(({ value }) => value !== '' && value.startsWith(current) && singleLine(value) === value);
}

function formatCandidate({ shell, kept, openQuote }: TabRequest, value: string, description: string): string {
  const described = (text: string, separator: string): string => (description ? text + separator + description : text);

  if (shell === 'bash') return quoteForBash(value.slice(kept.length), openQuote);
  if (shell === 'zsh') return described(value.replace(/[\\:]/g, '\\$&'), ':');
  if (shell === 'powershell' && /[^\w:./=-]/.test(value))
    return described(`'${value.replace(/['\u2018-\u201b]/g, '$&$&')}'`, '\t');

  return described(value, '\t');
}

/** Bash inserts a candidate as it is, so it must be quoted for the place where it lands. */
export function quoteForBash(text: string, openQuote: string): string {
  if (openQuote === "'") return text.replaceAll("'", "'\\''");
  if (openQuote === '"') return text.replace(/["\\$`]/g, '\\$&').replaceAll('!', '"\\!"');

  return text.replace(/[^\w@%+=:,./\u0080-\uffff-]/g, '\\$&');
}
