import { PassThrough, Writable } from 'node:stream';
import { onTestFinished } from 'vitest';
import type { Closing, Verdict } from '../../src/prompt/question.ts';
import { Terminal } from '../../src/terminal/terminal.ts';
import { emulate } from '../support/pty.ts';

/** An output stream that hands its text on. With a size it is a terminal. */
export function outputStream(receive: (text: string) => void, size?: { columns: number; rows: number }) {
  const stream = new Writable({
    decodeStrings: false,
    write(text, _encoding, done) {
      receive(String(text));
      done();
    },
  });

  return Object.assign(stream, size && { isTTY: true, ...size });
}

/**
 * A question that records what is submitted. `check` returns a message to refuse a value. What belongs to the question
 * rather than its prompt, such as `search`, is given among the prompt's properties.
 */
function questionFor(
  { search = async () => [], form, refusal, terminalPart, ...prompt },
  check = (_raw): unknown => undefined,
) {
  const submitted: unknown[] = [];
  let close: (closing: Closing) => void;
  const closed = new Promise<Closing>((resolve) => {
    close = resolve;
  });
  onTestFinished(() => close({ reason: 'withdrawn' }));

  async function submit(raw): Promise<Verdict> {
    submitted.push(raw);
    const message = await check(raw);
    if (typeof message === 'string') return { accepted: false, message };

    close({ reason: 'answered', summary: prompt.kind === 'password' ? '••••' : inWords(raw ?? prompt.default) });
    return { accepted: true };
  }

  const back = form?.number > 1 ? () => close({ reason: 'back', isWithinForm: true }) : undefined;

  return {
    prompt: { name: 'name', label: 'Name', required: false, ...prompt },
    form: form && { ...form, back },
    ...{ search, refusal, terminalPart, submit, closed, submitted, close },
  };
}

const inWords = (value) => (Array.isArray(value) ? value.map(inWords).join(',') : String(value?.label ?? value ?? ''));

function asking(terminal: Terminal) {
  /** Opens a question. `answer` resolves to the last value submitted, once the question has closed. */
  return (prompt, check?) => {
    const question = questionFor(prompt, check);
    const answer = terminal.ask(question).then(() => question.submitted.at(-1));
    onTestFinished(async () => {
      question.close({ reason: 'withdrawn' });
      await answer.catch(() => {});
    });

    return { ...question, answer };
  };
}

/** A `Terminal` on an emulator in this process: quick, and able to close a question at a chosen moment. */
export function emulatedTerminal({ columns = 80, rows = 24, env = {}, ansi = undefined } = {}) {
  const stdin = Object.assign(new PassThrough(), {
    isTTY: true,
    isRaw: false,
    setRawMode(raw: boolean) {
      stdin.isRaw = raw;
    },
  });

  // What a terminal driver does: echo outside raw mode, and a carriage return before each line feed.
  const show = (text: string) => user.receive(text.replaceAll('\n', '\r\n'));
  const user = emulate(
    (bytes) => {
      const text = stdin.isRaw ? bytes : bytes.replaceAll('\r', '\n');
      if (!stdin.isRaw) show(text);
      stdin.write(text);
    },
    { columns: columns || 80, rows: rows || 24 },
  );
  const stdout = outputStream(show, { columns, rows });
  const stderr = outputStream(show, { columns, rows });
  const terminal = new Terminal({
    stdin: () => stdin,
    stdout: () => stdout,
    stderr: () => stderr,
    env: { LANG: 'C.UTF-8', ...env },
    ansi,
  });

  function resize(newColumns: number, newRows: number) {
    user.emulator.resize(newColumns, newRows);
    for (const stream of [stdout, stderr]) Object.assign(stream, { columns: newColumns, rows: newRows }).emit('resize');
  }

  return { ...user, terminal, stdin, stdout, resize, ask: asking(terminal) };
}

/** Opens a question on an emulated terminal, and waits until it shows as a widget or in lines. */
export async function openPrompt(prompt, options?, check?) {
  const user = emulatedTerminal(options);
  const question = user.ask(prompt, check);
  await user.shows(/^(╰─|`-|>$)/m);

  return { ...user, ...question };
}

/** A `Terminal` whose streams are all pipes. */
export function pipedTerminal({ env = {}, ansi = undefined, stdin = new PassThrough() } = {}) {
  const printed = { stdout: '', stderr: '' };
  const [stdout, stderr] = ['stdout', 'stderr'].map((name) =>
    outputStream((text) => {
      printed[name] += text;
    }),
  );
  const terminal = new Terminal({ stdin: () => stdin, stdout: () => stdout, stderr: () => stderr, env, ansi });

  return { terminal, stdin, printed, ask: asking(terminal) };
}

/** Options whose values are their labels in lower case. */
export const optionsOf = (...labels) =>
  labels.map((label) => (typeof label === 'string' ? { value: label.toLowerCase(), label } : label));

/** A search that finds the options whose labels contain the query. */
export const searchOf =
  (...labels) =>
  async (query: string) =>
    optionsOf(...labels).filter(({ label }) => label.toLowerCase().includes(query.toLowerCase()));

export const numberedOptions = (count: number) =>
  Array.from({ length: count }, (_, position) => ({ value: position + 1, label: `Server ${position + 1}` }));
