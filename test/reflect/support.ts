import { expect } from 'vitest';
import { createProject } from '../support/project.ts';

const CALCULATOR = `
  import { Base } from './base.js';
  import type { Rounding } from './types.js';

  /**
   * Does sums.
   *
   * Nothing is stored.
   */
  export default class Calculator extends Base {
    /**
     * Digits after the point
     * @alias p
     */
    precision = 2;
    dryRun = false;
    private key = 'hunter2';

    /**
     * Adds numbers.
     * @param first - Where to start
     */
    add(first: number, second = 10, ...others: number[]) {
      return Number(others.reduce((sum, each) => sum + each, first + second).toFixed(this.precision));
    }

    roundOff(value: number, how: Rounding = 'down') { return how === 'up' ? Math.ceil(value) : Math.floor(value); }
    settings() { return this; }
    fail() { throw new Error('It broke.'); }
    private reveal() { return this.key; }
    protected guarded() { return 1; }
    _internal() { return 1; }
    static create() { return 1; }
    toString() { return 'calculator'; }
    revealNothing() {}
  }`;

/** A folder with no application, and a calculator that imports nothing of Cuecard. */
export function classProject(files = {}) {
  const project = createProject({
    'calculator.ts': CALCULATOR,
    'base.ts': `
      import { EventEmitter } from 'node:events';
      export class Base extends EventEmitter {
        /** Says hello. */
        greet(name?: string) { return 'Hello ' + (name ?? 'you'); }
        protected helper() { return 1; }
      }`,
    'types.ts': "export type Rounding = 'up' | 'down';",
    ...files,
  });
  if (!Object.keys(files).some((name) => name.startsWith('cuecard.config'))) project.remove('cuecard.config.js');

  return { ...project, call: (...words) => project.run(['class:run', ...words]) };
}

/** What a command that worked gives. */
export const printed = (stdout) => ({ code: 0, stdout, stderr: '' });

/** What a command that was refused gives. */
export const refused = (code, message) => ({ code, stdout: '', stderr: expect.stringContaining(message) });
