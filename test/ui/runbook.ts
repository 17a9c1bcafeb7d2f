// What the browser tests of waits, batches, child runs and rollback share.
import { button, field, texts } from '../support/browser.ts';
import { PASSWORD } from '../web/people.ts';

const PRELUDE = `
  import fs from 'node:fs';
  import { setTimeout as delay } from 'node:timers/promises';
  import { approval, callback, CommandError, download, each, FlowCommand, sleep, startRun, text } from 'cuecard';

  const held = async (file) => { while (fs.existsSync(file)) await delay(10); };
  const failIf = (file, message) => { if (fs.existsSync(file)) throw new CommandError(message); };
  const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);`;

/** The source of a flow. Of its `methods`, those whose names start with "step" are its steps. */
export const runbookFile = (definition, methods) => `${PRELUDE}
  export default class Flow extends FlowCommand(${JSON.stringify(definition)}) {
    promptFlowSteps() { return Object.getOwnPropertyNames(Flow.prototype).filter((name) => name.startsWith('step')); }
    ${methods}
  }`;

export const group = (page, name) => page.getByRole('group', { name, exact: true });
export const badges = (page) => texts(page.locator('.page-title .badge'));
export const steps = (page) => texts(page.locator('.step-indicator li').locator('.visually-hidden'));

/** Presses a button, and then its namesake in the dialog that asks whether to go ahead. */
export async function confirmed(scope, name) {
  await button(scope, name).click();
  await button(scope.getByRole('dialog'), name).click();
}

export async function signInAs(page, address, name) {
  await page.goto(address);
  await field(page, 'Name').fill(name);
  await field(page, 'Password').fill(PASSWORD);
  await button(page, 'Sign in').click();
}
