import { test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { expectTakeover } from './lease.ts';

describeOnBoth('a lease in real time', ({ env }) => {
  test('runs out for a dead node on another machine, whose runs are taken over', () => expectTakeover(env()));
});
