// The one owner of the process-wide hooks for what a command does past its run: printing, exiting, leaving errors.
import { StringDecoder } from 'node:string_decoder';
import { CuecardError } from '../../base/errors.ts';
import { AnsiReader } from '../../output/ansi.ts';
import { currentChannel } from '../../output/channel.ts';
import type { OutputEvent, StreamName } from '../../output/events.ts';
import { normalExitCode } from '../model/outcome.ts';
import { blame, runHere } from './blame.ts';
import type { Execution } from './execution.ts';
import { ReplayScope } from './replay-scope.ts';

type Reader = (chunk: string | Uint8Array) => OutputEvent;

const readers = new WeakMap<Execution, Record<StreamName, Reader>>();
let users = 0;
let restorers: (() => void)[] = [];

/** Hooks the process's streams and `process.exit()`, for as long as anybody has not called the returned function. */
export function captureProcess(): () => void {
  let isDone = false;
  if (users++ === 0) restorers = [hookWrites('stdout'), hookWrites('stderr'), hookExit()];

  return () => {
    if (!isDone && --users === 0) for (const restore of restorers) restore();
    isDone = true;
  };
}

/**
 * Fails a served run for an error that it leaves uncaught, until the returned function is called. A listener would
 * not do: the host's own listeners would get that error too, and the host's own errors would no longer end the process.
 */
export function captureUncaughtErrors(): () => void {
  return replace(process, 'emit', (emit, [event, error]) => {
    const run = event === 'uncaughtException' || event === 'unhandledRejection' ? runHere() : undefined;
    if (run?.client.processCapture !== 'take') return emit();

    blame(run, error);
    return true;
  });
}

/** The section whose code is running, if its run wants its strays. */
function sectionHere(): ReplayScope | undefined {
  const channel = currentChannel();

  return channel instanceof ReplayScope && channel.invocation.execution.client.processCapture
    ? channel.open
    : undefined;
}

function hookWrites(name: StreamName): () => void {
  const stream = process[name];

  return replace(stream, 'write', (write, [chunk, encoding, ...rest]) => {
    const section = sectionHere();
    if (!section || !(typeof chunk === 'string' || chunk instanceof Uint8Array)) return write();

    const { execution } = section.invocation;
    const isCopy = execution.client.processCapture === 'copy';
    if (execution.isOver)
      return isCopy ? write() : write(execution.mask(Buffer.from(chunk).toString()), encoding, ...rest);

    const isEncoded = typeof chunk === 'string' && typeof encoding === 'string';
    const event = readerOf(execution, name)(isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : chunk);
    // At a terminal the bytes go out as they are, because they may be a drawing or no text at all.
    const goesOut = isCopy && !section.isReplaying;
    if (goesOut) execution.output.shownAlready = event;
    section.emit(event, 'normal');
    if (goesOut) return write();

    const callback = [encoding, ...rest].find((each) => typeof each === 'function');
    if (callback) process.nextTick(callback);
    return true;
  });
}

function hookExit(): () => void {
  return replace(process, 'exit', (exit, [given]) => {
    const frame = sectionHere()?.invocation;
    if (!frame || (frame.execution.isOver && frame.execution.client.processCapture === 'copy')) return exit();

    const exitCode = normalExitCode(Number(given ?? process.exitCode ?? 0));
    const error = new CuecardError('exited', `${frame.title} called process.exit(${exitCode}).`, { exitCode });
    frame.execution.stop({ status: exitCode === 0 ? 'completed' : 'failed', exitCode, error });

    throw error;
  });
}

function readerOf(run: Execution, stream: StreamName): Reader {
  const pair = readers.get(run) ?? { stdout: createReader('stdout'), stderr: createReader('stderr') };
  readers.set(run, pair);

  return pair[stream];
}

/** A character or a colour code may be split between two writes. */
function createReader(stream: StreamName): Reader {
  const decoder = new StringDecoder();
  const colors = new AnsiReader();

  return (chunk) => ({
    kind: 'text',
    stream,
    spans: colors.read(typeof chunk === 'string' ? chunk : decoder.write(chunk)),
  });
}

/** Puts `hook` in front of a method. It gets the original, which takes the same values unless it is given others. */
function replace<Name extends string>(
  owner: Record<Name, (...values: never[]) => unknown>,
  name: Name,
  hook: (original: (...others: unknown[]) => unknown, values: unknown[]) => unknown,
): () => void {
  const original = owner[name];
  let isRestored = false;

  function wrapper(...values: unknown[]): unknown {
    const call = (...others: unknown[]): unknown => Reflect.apply(original, owner, others.length > 0 ? others : values);

    return isRestored ? call() : hook(call, values);
  }

  owner[name] = wrapper;

  return () => {
    isRestored = true;
    // Whoever has wrapped it since then must not lose their own wrapper.
    if (owner[name] === wrapper) owner[name] = original;
  };
}
