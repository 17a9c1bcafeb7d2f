import { hasCode } from '../../base/errors.ts';
import { singleLine } from '../../base/escapes.ts';
import { completePath } from '../ask/paths.ts';
import { whileDrawn } from '../ask/with-widget.ts';
import type { Candidate, Completions } from '../completion/protocol.ts';
import type { PromptMode } from '../display/capabilities.ts';
import { ACCENT } from '../display/lines.ts';
import { LiveRegion } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';
import type { Input } from '../input/input.ts';
import { Keyboard } from '../input/keyboard.ts';
import { readLine } from '../input/read-line.ts';
import { show } from '../output/show.ts';
import { type CommandLine, complete, emptyLine, press, viewCommandLine, wordsAtCursor } from './command-line.ts';

export interface LineRequest {
  mode: PromptMode;
  input: Input;
  printer: Printer;
  prompt: string;
  history: readonly string[];
  offer(words: string[], current: string): Promise<Completions>;
}

// A signal that never aborts, since a shell's prompt cannot be withdrawn.
const NEVER = new AbortController().signal;

/** Reads one command line. Undefined at the end of input. Ctrl-C rejects. */
export async function readCommandLine(request: LineRequest): Promise<string | undefined> {
  const { mode, input, printer } = request;
  const prompt = `${singleLine(request.prompt).trimEnd()} `;
  let line: string | undefined;

  try {
    // Take the input's lock: the prompt of a cancelled command may still be restoring the terminal.
    await input.withLock(async () => {
      if (mode === 'lines') printer.writer.startLine();
      if (mode === 'lines') printer.writer.control(prompt);
      line = await (mode === 'widgets' ? editLine({ ...request, prompt }) : readLine(input, NEVER));
    });
  } catch (error) {
    if (!hasCode(error, 'answer_missing')) throw error;
  }

  if (mode === 'lines' && line === undefined) printer.writer.write('\n');
  return line;
}

async function editLine({ input, printer, prompt, history, offer }: LineRequest): Promise<string | undefined> {
  const keyboard = Keyboard.of(input);
  const region = new LiveRegion(printer, (size) => viewCommandLine(prompt, state, size));
  let state = emptyLine(history);

  async function readKeys(): Promise<string | undefined> {
    for (let key = await keyboard.next(NEVER); key; key = await keyboard.next(NEVER)) {
      if (key.name === 'enter') return state.editor.text;
      if (key.name === 'ctrl+d' && state.editor.text === '') return undefined;

      if (key.name === 'ctrl+l') show({ kind: 'clear' }, printer);
      else state = key.name === 'tab' ? complete(state, await candidatesFor(state, offer)) : press(state, key);
      region.refresh();
    }

    return undefined;
  }

  try {
    return await whileDrawn(region, { input, printer }, readKeys);
  } finally {
    printer.writer.printLines(printer.paintLines([[{ text: prompt, ...ACCENT }, { text: state.editor.text }]]));
  }
}

async function candidatesFor({ editor }: CommandLine, offer: LineRequest['offer']): Promise<Candidate[]> {
  const { words, current } = wordsAtCursor(editor);
  const offered = await offer(words, current).catch(() => []);
  if (typeof offered !== 'string') return offered;

  const flag = /^--[^=]+=/.exec(current)?.[0] ?? '';
  const paths = await completePath(current.slice(flag.length), []);
  return paths
    .filter(({ label }) => offered === 'file' || /[\\/]$/.test(label))
    .map(({ value }) => ({ value: flag + value }));
}
