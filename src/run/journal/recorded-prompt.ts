import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { timeIn } from '../../base/clock.ts';
import { randomId } from '../../base/ids.ts';
import { toJson } from '../../base/json.ts';
import type { ApprovalDescription, FieldDescription, PromptDescription } from '../../prompt/description.ts';
import type { Accepted, ChosenFile } from '../../prompt/request.ts';
import { passwordsIn } from '../model/masking/passwords.ts';
import { withoutRoles } from '../model/people.ts';
import { type AnswerRecord, MASK, type OpenPrompt } from '../model/record.ts';
import { findPrompt, type Respondent, waitFor } from '../model/wait.ts';
import type { EarlierAnswer } from './entries.ts';
import { PromptMask } from './mask-prompt.ts';
import { maskHeading } from './masks.ts';
import { encodeResult, readResult, type Settled } from './operation-result.ts';
import type { AskedPrompt, OperationRef, PromptRecorder } from './recorder.ts';
import { readsAlike, wordingOf } from './wording.ts';
import type { Writer } from './writer.ts';

const ID_LENGTH = 12;

/** One prompt's part in the journal and the record. */
export class RecordedPrompt implements PromptRecorder {
  id: string;
  readonly mask: PromptMask;

  readonly #writer: Writer;
  readonly #operation: OperationRef;
  readonly #asked: AskedPrompt;
  readonly #earlier: EarlierAnswer | undefined;
  /** What must be unchanged for a recorded answer to apply. */
  readonly #fingerprint: string;
  /** Whether the journal holds this prompt, and no result for it. */
  #isBegun: boolean;

  constructor(writer: Writer, operation: OperationRef, asked: AskedPrompt, earlier: EarlierAnswer | undefined) {
    const { description, identity } = asked;
    const { recorded } = operation;
    const hash = identity === undefined ? [] : [createHash('sha256').update(JSON.stringify(identity)).digest('base64')];

    this.#writer = writer;
    this.#operation = operation;
    this.#asked = asked;
    this.#earlier = earlier;
    this.#fingerprint = JSON.stringify([description.kind, description.label, ...hash]);
    this.#isBegun = recorded?.fingerprint === this.#fingerprint && !recorded.result && !recorded.isRetried;
    this.id = (this.#isBegun ? recorded?.prompt?.id : undefined) ?? randomId(ID_LENGTH);
    this.mask = new PromptMask(writer.secrets, description.kind);
  }

  recordedAnswer(): { read: unknown } | undefined {
    const { result, fingerprint } = this.#operation.recorded ?? {};

    return result && fingerprint === this.#fingerprint ? { read: readResult(result) } : undefined;
  }

  wasGivenFor(answer: Accepted): boolean {
    const { description } = this.#asked;
    const wording = this.#operation.recorded?.result?.wording;

    return wording === undefined || wording === wordingOf(description, answer);
  }

  renewIfChanged(description: PromptDescription): void {
    const prompt = findPrompt(this.#writer.row, this.id);
    if (!prompt || readsAlike(prompt, this.mask.prompt(description))) return;

    this.id = randomId(ID_LENGTH);
    this.#isBegun = false;
  }

  earlierAnswer(): { read: unknown; isDefault: boolean } | undefined {
    const earlier = this.#earlier;
    if (earlier?.fingerprint !== this.#fingerprint) return undefined;

    return { read: readResult(earlier), isDefault: earlier.isDefault === true };
  }

  concealPasswords(description: PromptDescription, accepted: Accepted): void {
    this.#writer.conceal(passwordsIn(description, accepted));
  }

  async open(description: PromptDescription, navigation: Pick<OpenPrompt, 'back' | 'reset'>): Promise<void> {
    this.#begin(description);
    const { timeLimit } = this.#asked;
    const prompt: OpenPrompt = { id: this.id, ...this.mask.prompt(description), ...navigation };
    const until = timeLimit ? timeIn(timeLimit) : null;

    const open = this.#writer.row.waits.map(({ id }) => id).filter((id) => id !== this.#operation.recorded?.prompt?.id);
    this.#writer.transition({ type: 'wait', wait: waitFor(prompt, until), prompt, open });
    // Waits that open side by side share a commit.
    await new Promise(setImmediate);

    return this.#writer.commit();
  }

  answer(description: PromptDescription, answer: Accepted, by: Respondent, hasPermit: boolean): Promise<void> {
    const writer = this.#writer;
    this.concealPasswords(description, answer);
    this.#end(description, { value: answer.read }, answer);

    for (const part of partsOf(description, answer)) {
      const record = this.#recordOf(part, by);
      writer.events.add({ type: 'answer', step: record.step, answer: record });
    }
    writer.goOn(this.#ids, hasPermit);

    return writer.commit();
  }

  fail(description: PromptDescription, error: unknown): Promise<void> {
    this.#end(description, { error, failed: true });
    this.#writer.goOn(this.#ids);

    return this.#writer.commit();
  }

  findUpload(id: string): Promise<ChosenFile | undefined> {
    return this.#writer.storage.files.findUpload(this.#writer.row.id, this.id, id);
  }

  /** It may have been open under another id before the replay. */
  get #ids(): string[] {
    return [this.id, this.#operation.recorded?.prompt?.id ?? this.id];
  }

  #begin(description: PromptDescription): void {
    if (this.#isBegun) return;

    const writer = this.#writer;
    const { key, scope } = this.#operation;
    const prompt = { id: this.id, name: this.#asked.description.name, ...this.#asked.numbering };
    const heading = maskHeading(description, writer.secrets);

    writer.append({
      type: 'begun',
      section: scope.path,
      key,
      fingerprint: this.#fingerprint,
      shown: scope.emitted,
      prompt,
    });
    writer.events.add({ type: 'prompt', step: writer.row.currentStep ?? '', promptId: this.id, ...heading });
    this.#isBegun = true;
  }

  #end(description: PromptDescription, settled: Omit<Settled, 'title'>, answer?: Accepted): void {
    this.#begin(description);
    this.#writer.append({
      type: 'ended',
      key: this.#operation.key,
      encoded: encodeResult({ title: 'The prompt', ...settled }),
      failed: settled.failed,
      wording: answer && wordingOf(description, answer),
      isDefault: answer?.isDefault || undefined,
    });
  }

  #recordOf({ field, answer }: Part, { user, origin, source }: Respondent): AnswerRecord {
    const { row, secrets } = this.#writer;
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
      ...(field.kind === 'approval' && { roles: field.roles }),
      by: withoutRoles(user),
      origin,
      source,
      at: timeIn(0),
    };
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
