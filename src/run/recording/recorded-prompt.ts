import { numberedName } from '../../prompt/names.ts';
import type { Accepted, PromptRequest } from '../../prompt/request.ts';
import type { Giver } from '../engine/open-question.ts';
import type { Slot } from '../engine/section.ts';
import { toJson } from '../json.ts';
import type { OpenPrompt } from '../record.ts';
import { encodeEnding, replayEnding } from './endings.ts';
import { randomId } from './ids.ts';
import { maskPrompt } from './masks.ts';
import type { Recorder } from './recorder.ts';
import { MASK } from './secrets.ts';
import { timeIn } from './transitions.ts';
import type { Writer } from './writer.ts';

interface Parts {
  recorder: Recorder;
  writer: Writer;
  slot: Slot;
  request: PromptRequest;
  occurrence: number;
  expireAfter: number;
}

const ID_LENGTH = 12;

/** One prompt's part in the journal and the record. */
export class RecordedPrompt {
  /** The same as before a restart, if the run waited at this very prompt. */
  readonly id: string;

  readonly #parts: Parts;
  readonly #fingerprint: string;
  /** Whether the journal holds this prompt, and no ending for it. */
  #isBegun: boolean;
  #originals = new Map<unknown, unknown>();

  constructor(parts: Parts) {
    const { kind, label } = parts.request.description;
    const { recorded } = parts.slot;

    this.#parts = parts;
    this.#fingerprint = JSON.stringify([kind, label]);
    this.#isBegun = recorded?.fingerprint === this.#fingerprint && !recorded.ending && !recorded.isRetried;
    this.id = (this.#isBegun ? recorded?.prompt?.id : undefined) ?? randomId(ID_LENGTH);
  }

  /** The recorded answer, if it was given to the same question and is still on offer. */
  async replay(): Promise<Accepted | undefined> {
    const { slot, request } = this.#parts;
    if (!slot.recorded?.ending || slot.recorded.fingerprint !== this.#fingerprint) return undefined;

    const checked = await request.replay(replayEnding(slot, slot.recorded.ending));
    if (!checked.accepted) return undefined;

    this.#concealIfPassword(checked);
    return checked;
  }

  /** Stores that the run waits at this prompt. */
  open(): Promise<void> {
    const { writer, expireAfter } = this.#parts;
    const prompt = this.#begin();

    // A replay that reaches its prompt again does not put off the expiry.
    const expiresAt = writer.row.prompt?.id === this.id ? writer.row.expiresAt : timeIn(expireAfter);
    writer.set({ status: 'waiting', prompt, expiresAt });

    return writer.commit();
  }

  keep(answer: Accepted, { user, origin, source }: Giver): Promise<void> {
    const { recorder, writer, slot } = this.#parts;
    const { name, kind, label } = this.#begin();

    this.#concealIfPassword(answer);
    const value = kind === 'password' && answer.value ? MASK : toJson(answer.value, this.mask);
    const step = writer.row.currentStep ?? '';
    const given = { value, summary: this.mask(answer.summary), by: user, origin, source, at: timeIn(0) };

    writer.append({ type: 'ended', key: slot.key, ...encodeEnding({ title: 'The prompt', value: answer.read }) });
    writer.event({ type: 'answer', step, answer: { promptId: this.id, step, name, kind, label, ...given } });
    recorder.work();

    return writer.commit();
  }

  /** Stores that the prompt threw, so that a replay throws as well. */
  fail(error: unknown): Promise<void> {
    const { recorder, writer, slot } = this.#parts;

    this.#begin();
    writer.append({ type: 'ended', key: slot.key, ...encodeEnding({ title: 'The prompt', error, failed: true }) });
    recorder.work();

    return writer.commit();
  }

  /** An answer to the masked prompt, with the real values in place of what stood in for them. */
  restore(raw: unknown): unknown {
    return Array.isArray(raw)
      ? raw.map((item) => this.#originals.get(item) ?? item)
      : (this.#originals.get(raw) ?? raw);
  }

  readonly mask = (text: string): string => this.#parts.writer.secrets.mask(text);

  #begin(): OpenPrompt {
    const { writer, slot, request, occurrence } = this.#parts;
    const { name } = request.description;
    const { shown, originals } = maskPrompt(
      { ...request.description, name: numberedName(name, occurrence) },
      writer.secrets,
    );
    this.#originals = originals;

    if (!this.#isBegun) {
      const { path, emitted } = slot.section;
      const prompt = { id: this.id, name, occurrence };
      writer.append({
        type: 'begun',
        section: path,
        key: slot.key,
        fingerprint: this.#fingerprint,
        shown: emitted,
        prompt,
      });
      writer.event({
        type: 'prompt',
        step: writer.row.currentStep ?? '',
        promptId: this.id,
        name: shown.name,
        label: shown.label,
      });
      this.#isBegun = true;
    }

    return { id: this.id, ...shown };
  }

  #concealIfPassword({ read, value, result }: Accepted): void {
    if (this.#parts.request.description.kind !== 'password') return;

    this.#parts.recorder.conceal([read, value, typeof result === 'object' ? undefined : result]);
  }
}
