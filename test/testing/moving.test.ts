import { expect, test } from 'vitest';
import { approval, text } from '../../src/index.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { flow } from '../support/app.ts';

const Deploy = flow(
  { signature: 'deploy', back: true },
  {
    async stepAsk() {
      this.answers = [await text('Version'), await text('Target')];
    },
    async stepShip() {
      const { approved, comment } = await approval({ label: 'Ship', roles: ['ops'] });
      return [...this.answers, approved, comment];
    },
  },
);

test.each([false, true])('a test goes back, and decides an approval (restarts: %s)', async (restarts) => {
  const base = testCommand(Deploy)
    .withLines(['1', '<', '2', 'live'])
    .expectsApproval('Ship', false, { comment: 'Later' });

  expect((await (restarts ? base.withRestarts() : base).run()).result).toEqual(['2', 'live', false, 'Later']);
});

test('an approval that is not expected, or that the wrong person decides, fails the test', async () => {
  const asked = () => testCommand(Deploy).withLines(['1', 'live']);
  const by = { type: 'user', id: 'bo', name: 'Bo', roles: ['sales'] };

  await expect(asked().run()).rejects.toThrow('Add expectsApproval()');
  await expect(asked().expectsConfirmation('Ship', true).run()).rejects.toThrow('Expected the confirmation "Ship"');
  await asked()
    .expectsApproval('Ship', true, { by: { name: 'Bo', roles: ['ops'] } })
    .run();
  await expect(asked().expectsApproval('Ship', true, { by }).run()).rejects.toThrow('needs the role ops');
});
