import { stripEscapes } from '../../base/escapes.ts';
import type { OutputEvent, Span, StreamName } from '../../output/events.ts';
import type { Secrets } from '../model/secrets.ts';
import { maskOutput } from './masks.ts';
import { TextMask } from './text-mask.ts';

const STREAMS: readonly StreamName[] = ['stdout', 'stderr'];
/** Text is joined into events of about this many characters. */
const EVENT_LENGTH = 16 * 1024;
/** What a span or a table cell is taken to cost, in characters, besides its text. */
const OVERHEAD = 20;

/** Gathers output on its way to the store. It joins small writes, and masks secrets. */
export class OutputBuffer {
  /** About how many bytes are waiting. */
  size = 0;

  readonly #secrets: Secrets;
  readonly #masks: Record<StreamName, TextMask>;
  #events: OutputEvent[] = [];
  #lastLength = 0;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
    this.#masks = { stdout: new TextMask(secrets), stderr: new TextMask(secrets) };
  }

  add(event: OutputEvent): void {
    if (event.kind === 'text') {
      for (const span of event.spans) this.#addSpan(event.stream, span);
      return;
    }

    this.#events.push(event);
    this.size += JSON.stringify(event).length;
  }

  /** The waiting output, masked. The possible start of a secret stays behind unless `releaseAll` is set. */
  drain(releaseAll: boolean): OutputEvent[] {
    const drained = this.#events.flatMap((event) =>
      event.kind === 'text'
        ? this.#pass(event.stream, event.spans, false)
        : [...this.#release(), maskOutput(event, this.#secrets)],
    );
    this.#events = [];
    this.size = 0;

    return releaseAll ? [...drained, ...this.#release()] : drained;
  }

  #addSpan(stream: StreamName, span: Span): void {
    const text = stripEscapes(span.text);
    let event = this.#events.at(-1);

    if (event?.kind !== 'text' || event.stream !== stream || this.#lastLength >= EVENT_LENGTH) {
      event = { kind: 'text', stream, spans: [] };
      this.#events.push(event);
      this.#lastLength = 0;
    }

    const last = event.spans.at(-1);
    const joins = last !== undefined && looksAlike(last, span);
    if (joins) last.text += text;
    else event.spans.push({ ...span, text });

    const cost = Buffer.byteLength(text) + (joins ? 0 : OVERHEAD);
    this.#lastLength += cost;
    this.size += cost;
  }

  #release(): OutputEvent[] {
    return STREAMS.flatMap((stream) => this.#pass(stream, [], true));
  }

  #pass(stream: StreamName, spans: Span[], releaseAll: boolean): OutputEvent[] {
    const passed = this.#masks[stream].pass(spans, releaseAll);

    return passed.length > 0 ? [{ kind: 'text', stream, spans: passed }] : [];
  }
}

function looksAlike(first: Span, second: Span): boolean {
  return (
    first.erasesLine === second.erasesLine &&
    first.tone === second.tone &&
    first.fg === second.fg &&
    first.bg === second.bg &&
    first.options?.join() === second.options?.join()
  );
}
