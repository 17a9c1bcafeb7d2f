#!/usr/bin/env node
import { runProcess } from '../app/process/run-process.ts';
import { reportUnopened } from '../app/process/unopened.ts';
import { openApplication } from './open-application.ts';

/** How long what a failed command left open, such as a connection, may keep the process alive. */
const FAILURE_GRACE = 200;

const words = process.env.CUECARD_COMPLETE ? await wordsBeforeTab() : process.argv.slice(2);
const opened = await openApplication(words).catch((error: unknown) => void reportUnopened(error, words));
if (opened) await runProcess(opened.core, opened.argv);
if (process.exitCode) setTimeout(() => process.exit(), FAILURE_GRACE).unref();

/** The line that is being completed may name a config too. */
async function wordsBeforeTab(): Promise<string[]> {
  const typed = (await import('../terminal/completion/exchange.ts')).readTabRequest(process.env).words;

  return typed.at(-1) === '--config' ? typed.slice(0, -1) : typed;
}
