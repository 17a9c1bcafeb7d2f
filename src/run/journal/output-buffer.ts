import { EscapeStripper } from '../../base/escapes.ts';
import type { OutputEvent, Span, StreamName } from '../../output/events.ts';
import type { CaptureSource } from '../model/masking/captured.ts';
import type { Secrets } from '../model/secrets.ts';
import { maskOutput } from './masks.ts';
import { hide, looksAlike, type MarkedSpan, TextMask } from './text-mask.ts';

const STREAMS: readonly StreamName[] = ['stdout', 'stderr'];
/** Text is joined into events of about this many characters. */
const EVENT_LENGTH = 16 * 1024;
/** What a span or a table cell is taken to cost, in characters, besides its text. */
const OVERHEAD = 20;

/**
 * Gathers output on its way to the store. It joins small writes, and masks secrets. Captured text is first searched by its
 * source, as two programs that print side by side could otherwise break up each other's secrets.
 */
export class OutputBuffer {
  /** About how many bytes are waiting. */
  size = 0;

  readonly #secrets: Secrets;
  readonly #masks: Record<StreamName, TextMask>;
  readonly #escapes = { stdout: new EscapeStripper(), stderr: new EscapeStripper() };
  readonly #sourceMasks = new WeakMap<CaptureSource, TextMask>();
  /** The sources whose masks hold text back, with their streams. */
  readonly #holding = new Map<CaptureSource, StreamName>();
  #events: OutputEvent[] = [];
  #lastLength = 0;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
    this.#masks = { stdout: new TextMask(secrets), stderr: new TextMask(secrets) };
  }

  add(event: OutputEvent, source?: CaptureSource): void {
    this.#releaseSources(source);
    if (event.kind === 'text') {
      const { stream } = event;
      const escapes = source ? new EscapeStripper() : this.#escapes[stream];
      const spans = event.spans.map((span) => ({ ...span, text: escapes.strip(span.text) }));

      for (const span of source ? this.#passFrom(source, stream, spans, false) : spans) this.#addSpan(stream, span);
      return;
    }

    this.#events.push(source ? maskOutput(event, this.#secrets.captured) : event);
    this.size += JSON.stringify(event).length;
  }

  /** The waiting output, masked. The possible start of a secret stays behind unless `releaseAll` is set. */
  drain(releaseAll: boolean): OutputEvent[] {
    if (releaseAll) this.#releaseSources();

    const drained = this.#events.flatMap((event) =>
      event.kind === 'text'
        ? this.#pass(event.stream, event.spans, false)
        : [...this.#release(), maskOutput(event, this.#secrets)],
    );
    this.#events = [];
    this.size = 0;

    return releaseAll ? [...drained, ...this.#release()] : drained;
  }

  #passFrom(source: CaptureSource, stream: StreamName, spans: Span[], releaseAll: boolean): MarkedSpan[] {
    let mask = this.#sourceMasks.get(source);
    if (!mask) {
      mask = new TextMask(this.#secrets.captured);
      this.#sourceMasks.set(source, mask);
    }

    const passed = mask.pass(spans, releaseAll);
    if (mask.isHolding) this.#holding.set(source, stream);
    else this.#holding.delete(source);

    return passed;
  }

  /** Adds what sources have held back, so that it comes before the output of any other. */
  #releaseSources(except?: CaptureSource): void {
    for (const [source, stream] of this.#holding) {
      if (source === except || source.isRunning) continue;

      for (const span of this.#passFrom(source, stream, [], true)) this.#addSpan(stream, span);
    }
  }

  #addSpan(stream: StreamName, span: MarkedSpan): void {
    const { text } = span;
    let event = this.#events.at(-1);

    if (event?.kind !== 'text' || event.stream !== stream || this.#lastLength >= EVENT_LENGTH) {
      event = { kind: 'text', stream, spans: [] };
      this.#events.push(event);
      this.#lastLength = 0;
    }

    const last = event.spans.at(-1);
    const joins = last !== undefined && looksAlike(last, span);
    if (joins) last.text += text;
    else event.spans.push({ ...span });

    const cost = Buffer.byteLength(text) + (joins ? 0 : OVERHEAD);
    this.#lastLength += cost;
    this.size += cost;
  }

  #release(): OutputEvent[] {
    return STREAMS.flatMap((stream) => this.#pass(stream, [], true));
  }

  #pass(stream: StreamName, spans: Span[], releaseAll: boolean): OutputEvent[] {
    const passed = hide(this.#masks[stream].pass(spans, releaseAll));

    return passed.length > 0 ? [{ kind: 'text', stream, spans: passed }] : [];
  }
}
