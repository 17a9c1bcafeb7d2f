// A test is quick unless it needs the build, a browser or a database server. Nobody keeps a list: the helpers that
// provide those call `skipIfQuick`, which leaves the test to `npm test`.
import { inject, TestRunner } from 'vitest';

export const isQuick: boolean = inject('isQuick');

export function skipIfQuick() {
  if (!isQuick) return;

  const test = TestRunner.getCurrentTest();
  if (!test) throw new Error('Only a test can be skipped here. Declare its suite with `describe.skipIf(isQuick)`.');

  test.context.skip();
}
