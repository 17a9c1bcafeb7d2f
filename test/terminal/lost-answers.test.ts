import { expect, test, vi } from 'vitest';
import { defer } from '../../src/base/deferred.ts';
import { text } from '../../src/index.ts';
import { attendant, command, createApp } from '../support/app.ts';
import { emulatedTerminal } from './support.ts';

const LOST = /Already answered by \S+; yours was not recorded\./;

/** Two attendants at one prompt. The first one's answer is being checked until `release` is called. */
async function race(winnerHolds) {
  const gate = defer();
  const checked = [];
  const validate = async (name) => void (checked.push(name) && (await gate.promise));
  const commands = [command({ signature: 'ask', history: true }, () => text({ label: 'Name', validate }))];
  const [holder, follower] = [createApp(commands), createApp(commands)];

  const winner = attendant();
  const loser = emulatedTerminal();
  const [first, second] = winnerHolds ? [winner, loser.terminal] : [loser.terminal, winner];
  const held = holder.execute('ask', { frontEnd: first });
  const { id } = await vi.waitUntil(async () => (await follower.records()).find(({ prompt }) => prompt), 20_000);
  const followed = follower.execute(['runs:resume', id], { frontEnd: second });

  void (await winner.next()).submit('Ada');
  await vi.waitUntil(() => checked.length > 0, 20_000);
  await loser.shows('╭─ Name');
  loser.type('Bob\r');
  await loser.shows('Checking');
  gate.resolve();

  return {
    loser,
    results: (await Promise.all([held, followed])).map(({ exitCode }) => exitCode),
    result: (await held).result,
  };
}

test.for([
  ['holds the run', false],
  ['follows a run of another process', true],
])('a terminal that %s and loses the race says so', async ([, winnerHolds]) => {
  const { loser, results, result } = await race(winnerHolds);

  await loser.shows(/✓ Name › Ada \(answered by /);
  await loser.shows(LOST);
  expect([result, results]).toEqual(['Ada', [0, 0]]);
});
