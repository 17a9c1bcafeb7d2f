import { openApplication } from './open-application.ts';
import { runToEnd } from './run-to-end.ts';

/** @public The `cuecard` executable. */
export async function main(): Promise<void> {
  const words = process.env.CUECARD_COMPLETE ? await wordsBeforeTab() : process.argv.slice(2);
  await runToEnd(words, openApplication);
}

/** The line that is being completed may name a config too. */
async function wordsBeforeTab(): Promise<string[]> {
  const typed = (await import('../terminal/completion/protocol.ts')).readTabRequest(process.env).words;

  return typed.at(-1) === '--config' ? typed.slice(0, -1) : typed;
}
