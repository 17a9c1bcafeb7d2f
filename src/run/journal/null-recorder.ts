// For a run that leaves no record: nothing is stored, and nothing is there to replay.
import type { EffectRecorder, PromptRecorder, Recorder } from './recorder.ts';

const nothing = (): undefined => undefined;
const done = async (): Promise<undefined> => undefined;
const same = <Value>(value: Value): Value => value;

export const nullPromptRecorder: PromptRecorder = {
  id: '',
  mask: { restore: same, texts: same, choice: same, review: same },
  recordedAnswer: nothing,
  earlierAnswer: nothing,
  concealPasswords: nothing,
  open: done,
  answer: done,
  fail: done,
  findUpload: done,
};

const effects: EffectRecorder = {
  idempotencyKeyOf: () => crypto.randomUUID(),
  watchState: () => nothing,
  begin: done,
  noteProcessGroup: nothing,
  end: done,
  replay: nothing,
  noteDivergence: nothing,
};

export const nullRecorder: Recorder = {
  runId: undefined,
  row: {
    status: 'running',
    prompt: null,
    dueAt: null,
    expiresAt: null,
    currentStep: null,
    idempotent: false,
    failures: 0,
  },
  journal: { supplied: [], positionOf: nothing, takeOperations: nothing, countPrompts: () => new Map() },
  history: [],
  effects,
  onFailure: nothing,
  output: nothing,
  mask: same,
  conceal: nothing,
  shorten: same,
  prompt: () => nullPromptRecorder,
  saveDownload: done,
  enter: done,
  advance: nothing,
  assertStorable: nothing,
  beginUndo: nothing,
  advanceUndo: nothing,
  work: nothing,
  postpone: nothing,
  commit: done,
  restart: async () => nullRecorder,
  dropFileCopies: done,
  release: done,
  finish: done,
};
