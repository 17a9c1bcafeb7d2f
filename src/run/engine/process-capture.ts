// Process-wide hooks that route a command's `console.log()`, `process.exit()` and uncaught errors to its own run.

import { syncBuiltinESMExports } from 'node:module';
import { StringDecoder } from 'node:string_decoder';
import { CuecardError } from '../../base/errors.ts';
import { AnsiReader } from '../../output/ansi.ts';
import type { OutputEvent, Span, StreamName } from '../../output/events.ts';
import { RedrawReader } from '../../output/redraws.ts';
import { captured } from '../model/masking/captured.ts';
import { normalExitCode } from '../model/outcome.ts';
import { commandChannel } from './channel.ts';
import type { ExecutionContext } from './context.ts';
import { hookChdir } from './folder.ts';
import type { ReplayScope } from './replay-scope.ts';
import { mayBeAnotherRun } from './shared-context.ts';

/** Reads what is written to one stream in a run's context. */
interface Reader {
  /** As output of that run. */
  event(chunk: string | Uint8Array): OutputEvent;
  /** As text for the process's own stream. */
  masked(chunk: string | Uint8Array): string;
}

const WITHIN_LINE = /(?<=[^\r\n])\r+(?=[^\r\n])/g;

const readers = new WeakMap<ExecutionContext, Record<StreamName, Reader>>();
let users = 0;
let restorers: (() => void)[] = [];

/** Hooks the process's streams and `process.exit()`, until every caller has called its returned function. */
export function captureProcess(): () => void {
  let isDone = false;
  if (users++ === 0) restorers = [hookWrites('stdout'), hookWrites('stderr'), hookExit()];

  return () => {
    if (!isDone && --users === 0) for (const restore of restorers) restore();
    isDone = true;
  };
}

/**
 * Hooks a server's own process for good, because the timers that runs leave behind outlive it. This also reaches code
 * that imports `chdir` or `exit` by name.
 */
export function captureOwnProcess(): void {
  captureProcess();
  hookChdir();
  syncBuiltinESMExports();
}

/**
 * Fails a served run for an error that it leaves uncaught, until the returned function is called. A listener would
 * not do: the host's own listeners would get that error too, and the host's own errors would no longer end the process.
 * `onStray` gets those of no run, for a process that must outlive them: a run's callback may have lost its context.
 */
export function captureUncaughtErrors(onStray?: (error: unknown) => void): () => void {
  return replace(process, 'emit', (emit, [event, error]) => {
    if (event !== 'uncaughtException' && event !== 'unhandledRejection') return emit();

    const context = commandChannel()?.session.context;
    if (context?.client.processCapture === 'take') context.execution.fail(error);
    else if (onStray && !context) onStray(error);
    else return emit();

    return true;
  });
}

/** The scope whose code is running, if its client has asked for capturing. */
function capturedScope(): ReplayScope | undefined {
  const scope = commandChannel()?.scope;

  return scope?.owner.context.client.processCapture ? scope.current : undefined;
}

function hookWrites(name: StreamName): () => void {
  const stream = process[name];

  return replace(stream, 'write', (write, [chunk, encoding, ...rest]) => {
    const scope = capturedScope();
    if (!scope || !(typeof chunk === 'string' || chunk instanceof Uint8Array)) return write();

    const { context } = scope.owner;
    const isCopy = context.client.processCapture === 'copy';
    const { isOver } = context.execution;
    if (isOver && isCopy) return write();

    const isEncoded = typeof chunk === 'string' && typeof encoding === 'string';
    const bytes = isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : chunk;
    const callback = [encoding, ...rest].find((each) => typeof each === 'function');
    const reader = readerOf(context, name);
    if (isOver || mayBeAnotherRun(context)) return write(reader.masked(bytes), callback);

    const event = reader.event(bytes);
    // At a terminal the bytes go out as they are, because they may be a drawing or no text at all.
    const goesOut = isCopy && !scope.isReplaying;
    if (goesOut) context.output.shownAlready = event;
    scope.emit(event, 'normal');
    if (goesOut) return write();

    if (callback) process.nextTick(callback);
    return true;
  });
}

function hookExit(): () => void {
  return replace(process, 'exit', (exit, [given]) => {
    const invocation = capturedScope()?.owner;
    if (!invocation || (invocation.context.execution.isOver && invocation.context.client.processCapture === 'copy'))
      return exit();

    const exitCode = normalExitCode(Number(given ?? process.exitCode ?? 0));
    const error = new CuecardError('exited', `${invocation.title} called process.exit(${exitCode}).`, { exitCode });
    invocation.context.execution.stop({ status: exitCode === 0 ? 'completed' : 'failed', exitCode, error });

    throw error;
  });
}

function readerOf(context: ExecutionContext, stream: StreamName): Reader {
  const pair = readers.get(context) ?? {
    stdout: createReader(context, 'stdout'),
    stderr: createReader(context, 'stderr'),
  };
  readers.set(context, pair);

  return pair[stream];
}

/** A character, a colour code or a secret may be split between two writes. */
function createReader({ recorder }: ExecutionContext, stream: StreamName): Reader {
  const decoder = new StringDecoder();
  const decode = (chunk: string | Uint8Array): string => (typeof chunk === 'string' ? chunk : decoder.write(chunk));
  const colors = new AnsiReader();
  const redraws = new RedrawReader();
  const mask = recorder.maskInPieces();
  const source = { isRunning: false };

  // A meter starts or ends a write with its carriage return. One within a whole line is data, which must hide nothing.
  const read = (text: string): Span[] =>
    redraws.read(colors.read(text.endsWith('\n') ? text.replace(WITHIN_LINE, '\n') : text));

  return {
    event: (chunk) => captured({ kind: 'text', stream, spans: read(decode(chunk)) }, source),
    // Nothing would release what a finished line held back.
    masked: (chunk) => {
      const text = decode(chunk);
      return mask(text, text.endsWith('\n'));
    },
  };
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
