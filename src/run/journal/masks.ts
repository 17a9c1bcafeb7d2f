// Masked copies of the events that a run stores and serves.

import { isDeepStrictEqual } from 'node:util';
import { type Json, toJson } from '../../base/json.ts';
import { mapValues } from '../../base/objects.ts';
import type { Block, Inline, OutputEvent } from '../../output/events.ts';
import { nameFromLabel } from '../../prompt/names.ts';
import { type Attempt, MASK, type RunEvent } from '../model/record.ts';
import type { Masker, Secrets } from '../model/secrets.ts';
import { maskSpans } from './text-mask.ts';

type Mask = (text: string) => string;

export function maskOutput(event: OutputEvent, secrets: Masker): OutputEvent {
  const { mask } = secrets;
  if (secrets.isEmpty) return event;

  switch (event.kind) {
    case 'text':
    case 'note':
      return { ...event, spans: maskSpans(event.spans, secrets) };
    case 'table':
      return { ...event, ...maskTable(event, mask) };
    case 'callout':
      return { ...event, title: mask(event.title), text: mask(event.text), items: event.items.map(mask) };
    case 'grid':
      return { ...event, items: event.items.map(mask) };
    case 'link':
      return { ...event, label: mask(event.label), url: mask(event.url) };
    case 'markdown':
      return { ...event, blocks: event.blocks.map((block) => maskBlock(block, mask)) };
    case 'download':
      return { ...event, name: mask(event.name), path: event.path && mask(event.path) };
    case 'title':
      return { ...event, text: mask(event.text) };
    case 'notify':
      return { ...event, title: mask(event.title), body: mask(event.body) };
    case 'activity':
      return { ...event, label: mask(event.label), hint: mask(event.hint), log: event.log.map(mask) };
    case 'clear':
      return event;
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
      const values = { value: toJson(answer.value, secrets.mask), summary: secrets.mask(answer.summary) };
      const given = answer.given === undefined ? {} : { given: toJson(answer.given, secrets.mask) };
      return { ...event, answer: { ...answer, ...maskHeading(answer, secrets), ...values, ...given } };
    }
    case 'status':
      return event.attempt ? { ...event, attempt: maskAttempt(event.attempt, secrets) } : event;
    case 'step':
    case 'back':
      return event;
  }
}

export function maskAttempt(attempt: Attempt, secrets: Secrets): Attempt {
  return { ...attempt, error: { ...attempt.error, message: secrets.mask(attempt.error.message) } };
}

/** A value that masking would change in any way is masked whole, so that nothing repeats the changed one. */
export function maskGivenInput(input: Record<string, unknown>, secrets: Secrets): Record<string, Json> {
  return mapValues(input, (value) => {
    const masked = toJson(value, secrets.mask);

    return isDeepStrictEqual(masked, toJson(value)) ? masked : MASK;
  });
}

/** A name that was made from a label would give away a secret in that label. */
export function maskHeading(
  { name, label }: { name: string; label: string },
  secrets: Secrets,
): { name: string; label: string } {
  const masked = secrets.mask(label);
  const [stem = '', ...occurrence] = name.split('#');
  const shownStem = stem === nameFromLabel(label) ? nameFromLabel(masked) : stem;

  return { name: [shownStem, ...occurrence].join('#'), label: masked };
}

function maskTable(
  { headers, rows }: { headers: string[]; rows: string[][] },
  mask: Mask,
): { headers: string[]; rows: string[][] } {
  return { headers: headers.map(mask), rows: rows.map((row) => row.map(mask)) };
}

function maskBlock(block: Block, mask: Mask): Block {
  const maskInline = (inline: Inline): Inline => ({
    ...inline,
    text: mask(inline.text),
    url: inline.url && mask(inline.url),
  });
  const maskAll = (blocks: Block[]): Block[] => blocks.map((inner) => maskBlock(inner, mask));

  switch (block.type) {
    case 'heading':
    case 'paragraph':
      return { ...block, content: block.content.map(maskInline) };
    case 'code':
      return { ...block, text: mask(block.text) };
    case 'quote':
      return { ...block, blocks: maskAll(block.blocks) };
    case 'list':
      return { ...block, items: block.items.map(maskAll) };
    case 'table':
      return { ...block, ...maskTable(block, mask) };
    case 'rule':
      return block;
  }
}
