// For a run that leaves no record: nothing is stored, and nothing is there to replay.
import { rememberSecret, textsIn } from '../model/masking/known-secrets.ts';
import { passwordsIn } from '../model/masking/passwords.ts';
import type { EffectRecorder, PromptRecorder, Recorder } from './recorder.ts';

const nothing = (): undefined => undefined;
const done = async (): Promise<undefined> => undefined;
const same = <Value>(value: Value): Value => value;

/** A run that has a record may print the secret of one that has none. */
function remember(value: unknown): void {
  for (const secret of textsIn(value)) rememberSecret(secret);
}

export const nullPromptRecorder: PromptRecorder = {
  id: '',
  mask: { restore: same, editedMasks: () => ({}), texts: same, choice: same, review: same },
  recordedAnswer: nothing,
  wasGivenFor: () => true,
  renewIfChanged: nothing,
  earlierAnswer: nothing,
  concealPasswords: nothing,
  open: done,
  answer: async (description, answer) => remember(passwordsIn(description, answer)),
  fail: done,
  findUpload: done,
};

const effects: EffectRecorder = {
  idempotencyKeyOf: () => crypto.randomUUID(),
  trackerOf: nothing,
  begin: done,
  beginCleanup: done,
  noteProcessGroup: nothing,
  end: done,
  isMissing: () => false,
  patch: () => true,
  replay: nothing,
  noteDivergence: nothing,
  distrust: nothing,
};

export const nullRecorder: Recorder = {
  runId: undefined,
  keepsJournal: false,
  row: {
    status: 'running',
    waits: [],
    batches: [],
    endsAs: null,
    error: null,
    dueAt: null,
    currentStep: null,
    idempotent: false,
    failures: 0,
  },
  journal: {
    supplied: [],
    positionOf: nothing,
    takeOperations: nothing,
    countPrompts: () => new Map(),
    shownAtRest: () => 0,
  },
  history: [],
  effects,
  distrust: undefined,
  onFailure: nothing,
  output: nothing,
  mask: same,
  maskCaptured: same,
  maskInPieces: () => same,
  conceal: remember,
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
  finish: async (outcome) => outcome,
};
