/** What the user has said about their terminal, by flag and by environment. */
export interface Preferences {
  env: NodeJS.ProcessEnv;
  ansi?: boolean | undefined;
}

/** An area of the screen, in cells. */
export interface Size {
  columns: number;
  rows: number;
}

export type ColorDepth = 'none' | 'basic' | 'indexed' | 'full';

/** How questions are asked: drawn in place, line by line at a terminal, or read from a pipe. */
export type PromptMode = 'widgets' | 'lines' | 'pipe';

const STANDARD_SIZE: Size = { columns: 80, rows: 24 };
const WIDEST_TEXT = 88;

/** Serial lines and some containers report a size of 0 by 0. */
export function sizeOf(stream: NodeJS.WriteStream): Size {
  if (!stream.columns) return STANDARD_SIZE;

  return { columns: stream.columns, rows: stream.rows || STANDARD_SIZE.rows };
}

/** The width for prose and prompts. The last column is left free, where terminals differ about wrapping. */
export function readableWidth({ columns }: Size): number {
  return Math.max(1, Math.min(WIDEST_TEXT, columns - 1));
}

export function colorDepthOf(stream: NodeJS.WriteStream, { env, ansi }: Preferences): ColorDepth {
  if (!(ansi ?? wantsColor(stream, env))) return 'none';
  if (env.FORCE_COLOR === '3' || /^(truecolor|24bit)$/i.test(env.COLORTERM ?? '') || env.WT_SESSION) return 'full';
  if (env.FORCE_COLOR === '2' || env.TERM?.includes('256')) return 'indexed';

  return 'basic';
}

function wantsColor(stream: NodeJS.WriteStream, env: NodeJS.ProcessEnv): boolean {
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR !== undefined) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';

  return Boolean(stream.isTTY) && env.TERM !== 'dumb';
}

/** Whether lines and marks beyond ASCII will show. The Linux console's font lacks most of them. */
export function supportsUnicode({ env }: Preferences): boolean {
  if (env.TERM === 'linux') return false;

  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG;
  return locale ? /utf-?8/i.test(locale) : process.platform === 'win32';
}

/** Whether the terminal wraps its rows anew when it narrows. Nearly all do; xterm itself cuts them off. */
export function rewrapsOnResize({ env }: Preferences): boolean {
  return !env.XTERM_VERSION || Boolean(env.TMUX || env.STY || env.TERM_PROGRAM);
}

/** Whether output may move the cursor. Where it may not, everything is shown in plain lines. */
export function canDraw(stream: NodeJS.WriteStream, { env, ansi }: Preferences): boolean {
  return Boolean(stream.isTTY) && ansi !== false && env.TERM !== 'dumb' && env.CUECARD_PROMPTS !== 'line';
}

export function promptModeOf(
  stdin: NodeJS.ReadStream,
  stderr: NodeJS.WriteStream,
  preferences: Preferences,
): PromptMode {
  if (!stdin.isTTY) return 'pipe';

  return canDraw(stderr, preferences) ? 'widgets' : 'lines';
}

/** The terminal's names. Empty under tmux or screen, which may not pass on what the outer terminal supports. */
function namesOf({ env }: Preferences): string {
  return env.TMUX || env.STY ? '' : `${env.TERM_PROGRAM} ${env.TERM}`;
}

/** Whether the terminal is known to make links of OSC 8. */
export function supportsLinks(preferences: Preferences): boolean {
  const { env } = preferences;
  const names = namesOf(preferences);
  if (names === '') return false;

  return (
    /iterm|wezterm|vscode|ghostty|kitty|foot|alacritty/i.test(names) ||
    Boolean(env.WT_SESSION) ||
    Number(env.VTE_VERSION) >= 5000
  );
}

/** The OSC code with which this terminal shows a desktop notification, if it is known to have one. */
export function notificationCodeOf(preferences: Preferences): 9 | 777 | undefined {
  const names = namesOf(preferences);
  if (/wezterm|ghostty|foot|rxvt/i.test(names)) return 777;

  return /iterm|kitty/i.test(names) ? 9 : undefined;
}
