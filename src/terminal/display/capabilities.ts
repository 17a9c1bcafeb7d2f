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

/** Serial lines and some containers report a size of 0 by 0. */
export function sizeOf(stream: NodeJS.WriteStream): Size {
  if (!stream.columns) return STANDARD_SIZE;

  return { columns: stream.columns, rows: stream.rows || STANDARD_SIZE.rows };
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

export function promptModeOf(
  stdin: NodeJS.ReadStream,
  stderr: NodeJS.WriteStream,
  { env, ansi }: Preferences,
): PromptMode {
  if (!stdin.isTTY) return 'pipe';
  if (!stderr.isTTY || ansi === false || env.TERM === 'dumb' || env.CUECARD_PROMPTS === 'line') return 'lines';

  return 'widgets';
}
