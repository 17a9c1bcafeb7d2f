// Masked copies of the data that a run stores and serves.
import type { OutputEvent } from '../../output/events.ts';
import type { Choice, PromptDescription } from '../../prompt/description.ts';
import { nameFromLabel } from '../../prompt/names.ts';
import { toJson } from '../json.ts';
import type { RunEvent } from '../record.ts';
import type { Secrets } from './secrets.ts';
import { TextMask } from './text-mask.ts';

export function maskOutput(event: OutputEvent, secrets: Secrets): OutputEvent {
  switch (event.kind) {
    case 'text':
      return { ...event, spans: new TextMask(secrets).pass(event.spans, true) };
    case 'table':
      return {
        ...event,
        headers: event.headers.map(secrets.mask),
        rows: event.rows.map((row) => row.map(secrets.mask)),
      };
  }
}

export function maskEvent(event: RunEvent, secrets: Secrets): RunEvent {
  switch (event.type) {
    case 'output':
      return { ...event, output: maskOutput(event.output, secrets) };
    case 'prompt':
      return { ...event, ...maskHeading(event, secrets) };
    case 'answer': {
      const { answer } = event;
      const given = { value: toJson(answer.value, secrets.mask), summary: secrets.mask(answer.summary) };
      return { ...event, answer: { ...answer, ...maskHeading(answer, secrets), ...given } };
    }
    case 'step':
    case 'status':
      return event;
  }
}

/**
 * A prompt as it may be shown away from its process. A masked default or option must still be an answer,
 * so `originals` leads from what stands in for each to the real value.
 */
export function maskPrompt(
  prompt: PromptDescription,
  secrets: Secrets,
): { shown: PromptDescription; originals: Map<unknown, unknown> } {
  const { mask } = secrets;
  const originals = new Map<unknown, unknown>();
  const standIns = new Map<unknown, string>();
  const common = {
    ...maskHeading(prompt, secrets),
    hint: prompt.hint && mask(prompt.hint),
    placeholder: prompt.placeholder && mask(prompt.placeholder),
  };

  function maskValue<Value extends string | number | undefined>(value: Value, suffix = ''): Value | string {
    if (value === undefined || mask(String(value)) === String(value)) return value;

    const standIn = standIns.get(value) ?? mask(String(value)) + suffix;
    standIns.set(value, standIn);
    originals.set(standIn, value);

    return standIn;
  }

  function maskChoice(choice: Choice, index: number): Choice {
    return {
      ...choice,
      value: maskValue(choice.value, `#${index + 1}`),
      label: mask(choice.label),
      hint: choice.hint && mask(choice.hint),
    };
  }

  function maskKind(): PromptDescription {
    switch (prompt.kind) {
      case 'text':
        return { ...prompt, ...common, default: maskValue(prompt.default) };
      case 'password':
        return { ...prompt, ...common };
      case 'confirm':
        return { ...prompt, ...common, yes: mask(prompt.yes), no: mask(prompt.no) };
      case 'select':
        return { ...prompt, ...common, options: prompt.options.map(maskChoice), default: maskValue(prompt.default) };
      case 'multiselect':
        return {
          ...prompt,
          ...common,
          options: prompt.options.map(maskChoice),
          default: prompt.default.map((value) => maskValue(value)),
        };
    }
  }

  return { shown: secrets.isEmpty ? prompt : maskKind(), originals };
}

/** A name that was made from a label would give away a secret in that label. */
function maskHeading(
  { name, label }: { name: string; label: string },
  secrets: Secrets,
): { name: string; label: string } {
  const masked = secrets.mask(label);
  const [stem = '', ...occurrence] = name.split('#');
  const shownStem = stem === nameFromLabel(label) ? nameFromLabel(masked) : stem;

  return { name: [shownStem, ...occurrence].join('#'), label: masked };
}
