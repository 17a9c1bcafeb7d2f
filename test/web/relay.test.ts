// Change notifications between a server and its own workers.
import { expect, test } from 'vitest';
import { defer } from '../../src/base/deferred.ts';
import { RelayedChanges } from '../../src/run/worker/relayed-changes.ts';
import { topicSender } from '../../src/web/processes/messages.ts';

test("a process relays its own changes, and hears another's without sending them back", () => {
  const changes = new RelayedChanges(undefined);
  const [sent, heard, listeners] = [[], [], []];
  changes.relayThrough({ send: (topic) => sent.push(topic), listen: (listener) => listeners.push(listener) });
  for (const topic of ['mine', 'theirs']) changes.on(topic, () => heard.push(topic));

  changes.notify('mine');
  listeners[0]('theirs');

  expect({ sent, heard }).toEqual({ sent: ['mine'], heard: ['mine', 'theirs'] });
});

test('notifications for a blocked process are merged, and do not pile up', async () => {
  const batches = [];
  const unblocked = defer();
  const notify = topicSender(({ topics }) => {
    batches.push(topics);
    return unblocked.promise;
  });

  notify('first');
  for (let count = 0; count < 5000; count++) notify(`run ${Math.floor(count / 2)}`);
  expect(batches).toEqual([['first']]);

  unblocked.resolve();
  await expect.poll(() => batches.map(({ length }) => length)).toEqual([1, 1000]);
});
