import { spawn } from '@lydell/node-pty';
import xterm from '@xterm/headless';
import { expect, onTestFinished } from 'vitest';
import { bin } from './project.ts';

const KEYS = {
  enter: '\r',
  tab: '\t',
  'shift+tab': '\x1b[Z',
  space: ' ',
  escape: '\x1b',
  backspace: '\x7f',
  delete: '\x1b[3~',
  up: '\x1b[A',
  down: '\x1b[B',
  right: '\x1b[C',
  left: '\x1b[D',
  home: '\x1b[H',
  end: '\x1b[F',
  pageup: '\x1b[5~',
  pagedown: '\x1b[6~',
  'ctrl+right': '\x1b[1;5C',
  'ctrl+left': '\x1b[1;5D',
};

function bytesOf(key: string): string {
  if (key in KEYS) return KEYS[key];
  if (key.startsWith('alt+')) return `\x1b${KEYS[key.slice(4)] ?? key.slice(4)}`;
  if (/^ctrl\+[a-z]$/.test(key)) return String.fromCharCode(key.charCodeAt(5) - 96);

  throw new Error(`There is no key called ${key}.`);
}

interface Options {
  columns?: number;
  rows?: number;
  env?: Record<string, string>;
}

interface Project {
  dir: string;
  env: Record<string, string | undefined>;
}

/** A terminal emulator as its user meets it. `send` takes what the user types; `receive` what a program writes. */
export function emulate(send: (bytes: string) => void, { columns = 80, rows = 24 }: Options = {}) {
  const emulator = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
  let written = '';

  function linesFrom(first: number) {
    const buffer = emulator.buffer.active;
    const lines = Array.from({ length: buffer.length - first }, (_, row) => buffer.getLine(first + row));

    return lines
      .map((line) => line.translateToString(true).trimEnd())
      .join('\n')
      .trimEnd();
  }

  /** The visible text, without trailing blanks. */
  const screen = () => linesFrom(emulator.buffer.active.baseY);

  return {
    emulator,
    screen,
    /** The screen, and all that has scrolled off it. */
    history: () => linesFrom(0),
    /** Everything the program wrote, escape codes included. */
    written: () => written,
    cursor: () => ({
      row: emulator.buffer.active.cursorY,
      column: emulator.buffer.active.cursorX,
      visible: written.lastIndexOf('\x1b[?25h') >= written.lastIndexOf('\x1b[?25l'),
    }),
    receive(bytes: string) {
      written += bytes;
      emulator.write(bytes);
    },
    /** Resolves once the screen shows all that was received. */
    drawn: () => new Promise<void>((resolve) => emulator.write('', resolve)),
    shows: (text: string | RegExp) => expect.poll(screen).toMatch(text),
    /** Waits until the screen shows the text, does what should take it away, and waits until it has left. */
    async hidesAfter(text: string | RegExp, action: () => void) {
      await expect.poll(screen).toMatch(text);
      action();
      await expect.poll(screen).not.toMatch(text);
    },
    /** Waits until the screen is exactly these lines. */
    showsOnly: (...lines: string[]) => expect.poll(screen).toBe(lines.join('\n')),
    type: (text: string) => send(text),
    /** Presses keys by name: `enter`, `down`, `ctrl+c`, `alt+b`. */
    press: (...keys: string[]) => send(keys.map(bytesOf).join('')),
    /** Pastes as a terminal does: bracketed only if the program asked for that. */
    paste(text: string) {
      const bytes = text.replace(/\r?\n/g, '\r');
      send(emulator.modes.bracketedPasteMode ? `\x1b[200~${bytes}\x1b[201~` : bytes);
    },
  };
}

/** Runs a program in a real pseudo-terminal, in a project's folder. It ends with the current test. */
export function openProgram(project: Project, program: string, args: string[], options: Options = {}) {
  const { columns = 80, rows = 24 } = options;
  const env = { TERM: 'xterm-256color', ...project.env, ...options.env };
  const child = spawn(program, args, { cols: columns, rows, cwd: project.dir, env, name: env.TERM });
  const user = emulate((bytes) => child.write(bytes), options);
  let running = true;

  child.onData(user.receive);
  const exited = new Promise<number>((resolve) => {
    child.onExit(({ exitCode, signal }) => {
      running = false;
      resolve(signal ? 128 + signal : exitCode);
    });
  });

  /** Waits for the end, and for the screen to be final. Death by a signal counts as in a shell: 128 plus its number. */
  async function exitCode() {
    const code = await exited;
    await user.drawn();

    return code;
  }

  function kill(signal = 'SIGKILL') {
    if (running) child.kill(signal);

    return exitCode();
  }

  function resize(newColumns: number, newRows: number) {
    user.emulator.resize(newColumns, newRows);
    child.resize(newColumns, newRows);
  }

  onTestFinished(async () => {
    await kill();
  });

  return { ...user, pid: child.pid, exitCode, kill, resize };
}

/** Runs one of a project's commands in a real pseudo-terminal. */
export function openTerminal(project: Project, args: string[], options?: Options) {
  return openProgram(project, process.execPath, [bin, ...args], options);
}
