// docs/architecture.md, held against the code that it describes.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROWS } from '../../scripts/check-imports.js';
import { root } from '../../scripts/project.js';
import { hasEnded, RUN_STATUSES } from '../../src/run/model/record.ts';
import { newRun, transition } from '../../src/run/model/transition.ts';

const page = fs.readFileSync(path.join(root, 'docs/architecture.md'), 'utf8');
const section = (title) => page.split(/^## /m).find((text) => text.startsWith(title));
const quoted = (text) => Array.from(text.matchAll(/`([^`\n]+)`/g), ([, inside]) => inside);

test('each file that it names exists', () => {
  const files = quoted(page).filter((text) => /^[\w/-]+\.ts$/.test(text));

  expect(files).toContain('run/model/wait.ts');
  expect(files.filter((file) => !fs.existsSync(path.join(root, 'src', file)))).toEqual([]);
});

test('its table of layers is the one that the import check applies', () => {
  const cells = section('Layout').match(/^\| `[^|]+/gm);

  expect(cells.map(quoted)).toEqual(ROWS);
});

test('its state diagram has exactly the moves that transition() makes', () => {
  const timing = { now: 0, expireAfter: 1 };
  const triggers = [
    ...['work', 'rest', 'queue', 'crash', 'expire', 'rollBack', 'dismiss'].map((type) => ({ type })),
    ...['work', 'rest'].map((type) => ({ type, open: [] })),
    ...[true, false].map((isQueued) => ({ type: 'retry', isQueued, by: {} })),
    { type: 'backoff', error: { message: '' }, delay: 0 },
    { type: 'wait', wait: { id: 'ask', kind: 'prompt' }, prompt: { id: 'ask' } },
    ...[true, false].map((isWorking) => ({ type: 'wait', wait: { id: 'nap', kind: 'timer' }, isWorking })),
    ...RUN_STATUSES.filter(hasEnded).map((status) => ({ type: 'end', status, error: { code: status, message: '' } })),
  ];
  const identities = [true, false].flatMap((idempotent) =>
    [null, 'auto'].map((rollbackMode) => ({ idempotent, rollbackMode })),
  );
  const runs = new Map(
    identities.map((identity, index) => [
      `${index}`,
      { ...newRun({ ...identity, holder: 'w' }, timing), currentStep: 'a' },
    ]),
  );
  const made = new Set();

  // The loop also visits the runs that it adds, so it reaches every state.
  for (const run of runs.values()) {
    for (const trigger of triggers) {
      const after = { ...run, ...transition(run, trigger, timing) };
      const { status, idempotent, rollbackMode, endsAs, recoveries, waits } = after;
      const move = [run.status, status];
      // An arrow that enters or leaves the box of unfinished statuses is drawn once, for the whole box.
      const ends = move.some(hasEnded) ? move.map((each) => (hasEnded(each) ? each : 'unfinished')) : move;

      if (status !== run.status) made.add(`${ends.join(' --> ')}: ${trigger.type}`);
      runs.set(
        JSON.stringify([status, idempotent, rollbackMode, endsAs, recoveries, waits.map(({ id }) => id)]),
        after,
      );
    }
  }

  const arrows = [...section('The states of a run').matchAll(/(\w+ --> \w+): (.+)/g)];
  const drawn = arrows.flatMap(([, arrow, labels]) => labels.split(', ').map((label) => `${arrow}: ${label}`));
  expect(drawn.sort()).toEqual([...made].sort());
});
