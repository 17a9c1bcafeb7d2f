import { describe } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { isQuick } from './quick.ts';

/** Declares a suite that needs a system program. Without it the suite is skipped, or fails where `CI` is `true`. */
export function describeWith(program: string, title: string, suite: (path: string) => void) {
  if (isQuick) return describe.skip(title, () => suite(program));

  const found = findProgram(program);
  if (found) return describe(title, () => suite(found));
  if (process.env.CI === 'true') throw new Error(`${program} is not installed, and CI skips nothing.`);

  return describe.skip(`${title} (${program} is not installed)`, () => suite(program));
}
