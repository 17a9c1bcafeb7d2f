import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { timeIn } from '../../base/clock.ts';
import { randomId } from '../../base/ids.ts';
import { toJson } from '../../base/json.ts';
import type { ApprovalDescription, FieldDescription, PromptDescription } from '../../prompt/description.ts';
import type { Accepted, ChosenFile, PromptRequest } from '../../prompt/request.ts';
import type { OperationRef } from '../engine/replay-scope.ts';
import { withoutRoles } from '../model/people.ts';
import type { AnswerRecord, OpenPrompt } from '../model/record.ts';
import { MASK } from '../model/record.ts';
import type { Respondent } from '../model/wait.ts';
import type { Numbering } from './journal.ts';
import { PromptMask } from './mask-prompt.ts';
import { maskHeading } from './masks.ts';
import { encodeResult, replayEnding } from './operation-result.ts';
import type { Recorder } from './recorder.ts';
import type { Writer } from './writer.ts';

interface Parts {
  recorder: Recorder;
  writer: Writer;
  slot: OperationRef;
  request: PromptRequest;
  numbering: Numbering;
}

const ID_LENGTH = 12;

/** One prompt's part in the journal and the record. */
export class RecordedPrompt {
  /** The same as before a restart, if the run waited at this very prompt. */
  readonly id: string;
  /** For all about the prompt that leaves this process. */
  readonly mask: PromptMask;

  readonly #parts: Parts;
  readonly #fingerprint: string;
  /** Whether the journal holds this prompt, and no ending for it. */
  #isBegun: boolean;

  constructor(parts: Parts) {
    const { description, identity } = parts.request;
    const { recorded } = parts.slot;
    const hash = identity === undefined ? [] : [createHash('sha256').update(JSON.stringify(identity)).digest('base64')];

    this.#parts = parts;
    this.#fingerprint = JSON.stringify([description.kind, description.label, ...hash]);
    this.#isBegun = recorded?.fingerprint === this.#fingerprint && !recorded.result && !recorded.isRetried;
    this.id = (this.#isBegun ? recorded?.prompt?.id : undefined) ?? randomId(ID_LENGTH);
    this.mask = new PromptMask(parts.writer.secrets);
  }

  /** The recorded answer, if it was given to the same question and is still on offer. */
  async replay(): Promise<Accepted | undefined> {
    const { slot, request } = this.#parts;
    if (!slot.recorded?.result || slot.recorded.fingerprint !== this.#fingerprint) return undefined;

    const checked = await request.replay(replayEnding(slot, slot.recorded.result));
    if (!checked.accepted) return undefined;

    this.#concealPasswords(partsOf(request.description, checked));
    return checked;
  }

  /** What was answered to the same question before the run went back past it. */
  get earlier(): { read: unknown } | undefined {
    const { recorder, slot } = this.#parts;
    const earlier = recorder.journal.earlier.get(slot.key);

    return earlier?.fingerprint === this.#fingerprint
      ? { read: replayEnding(slot, { ...earlier, order: 0 }) }
      : undefined;
  }

  /** Stores that the run waits at this prompt. */
  open(description: PromptDescription, ways: Pick<OpenPrompt, 'back' | 'reset'>): Promise<void> {
    const { writer, request } = this.#parts;
    this.#begin(description);
    const prompt: OpenPrompt = { id: this.id, ...this.mask.prompt(description), ...ways };

    const until = request.timeLimit ? timeIn(request.timeLimit) : null;
    writer.transition({ type: 'wait', wait: { kind: 'prompt', id: this.id, until, prompt } });

    return writer.commit();
  }

  /** Without a slot, the run is queued with its answer. */
  keep(description: PromptDescription, answer: Accepted, respondent: Respondent, hasSlot: boolean): Promise<void> {
    const { recorder, writer, slot } = this.#parts;
    const parts = partsOf(description, answer);

    this.#concealPasswords(parts);
    this.#begin(description);
    writer.append({ type: 'ended', key: slot.key, ...encodeResult({ title: 'The prompt', value: answer.read }) });
    for (const part of parts) {
      const record = this.#recordOf(part, respondent);
      writer.event({ type: 'answer', step: record.step, answer: record });
    }
    if (hasSlot) recorder.work();
    else recorder.standBy();

    return writer.commit();
  }

  /** Stores that the prompt threw, so that a replay throws as well. */
  fail(description: PromptDescription, error: unknown): Promise<void> {
    const { recorder, writer, slot } = this.#parts;

    this.#begin(description);
    writer.append({ type: 'ended', key: slot.key, ...encodeResult({ title: 'The prompt', error, failed: true }) });
    recorder.work();

    return writer.commit();
  }

  findUpload(id: string): Promise<ChosenFile | undefined> {
    return this.#parts.recorder.files.findUpload(this.#parts.recorder.id, this.id, id);
  }

  #begin(description: PromptDescription): void {
    const { writer, slot, request, numbering } = this.#parts;
    if (this.#isBegun) return;

    const { path, emitted } = slot.section;
    const prompt = { id: this.id, name: request.description.name, ...numbering };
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
      ...maskHeading(description, writer.secrets),
    });
    this.#isBegun = true;
  }

  #recordOf({ field, answer }: Part, { user, origin, source }: Respondent): AnswerRecord {
    const { row, secrets } = this.#parts.writer;
    const isSecret = field.kind === 'password' && Boolean(answer.value);
    const value = isSecret ? MASK : toJson(answer.value, secrets.mask);
    const given = isSecret ? MASK : toJson(answer.given, secrets.mask);
    const values = {
      value,
      ...(isDeepStrictEqual(given, value) ? {} : { given }),
      summary: secrets.mask(answer.summary),
    };

    return {
      promptId: this.id,
      step: row.currentStep ?? '',
      kind: field.kind,
      ...maskHeading(field, secrets),
      ...values,
      by: withoutRoles(user),
      origin,
      source,
      at: timeIn(0),
    };
  }

  #concealPasswords(parts: Part[]): void {
    for (const { field, answer } of parts) {
      if (field.kind === 'password')
        this.#parts.recorder.conceal([
          answer.read,
          answer.value,
          typeof answer.result === 'object' ? undefined : answer.result,
        ]);
    }
  }
}

type Part = { field: FieldDescription | ApprovalDescription; answer: Accepted };

/** The single answers that an answer is made of, each under the name that `--answer` uses. */
function partsOf(prompt: PromptDescription, answer: Accepted): Part[] {
  if (prompt.kind !== 'form') return [{ field: prompt, answer }];

  return (answer.parts ?? []).map((part) => ({
    ...part,
    field: { ...part.field, name: prompt.answerNames[part.field.name] ?? part.field.name },
  }));
}
