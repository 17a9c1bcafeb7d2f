// Commands for the tests of a server's child processes.
import { expect } from 'vitest';

export const plain = (body, definition = '') => `import fs from 'node:fs';
  import { callback, defineCommand, startRun, text } from 'cuecard';
  export default defineCommand({ ${definition} async handle(io) { ${body} } });`;

/** Its first step works until the file `go` exists. */
export const stepping = (definition = '') => `import fs from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { FlowCommand } from 'cuecard';
  export default class extends FlowCommand({ ${definition} }) {
    promptFlowSteps() { return ['first', 'second']; }
    async first() {
      fs.writeFileSync('pid', String(process.pid));
      while (!fs.existsSync('go')) await sleep(20);
      fs.appendFileSync('log', 'first ');
    }
    second() { fs.appendFileSync('log', 'second '); }
  }`;

/** Starts a command that notes its process, and waits until it has. */
export async function startWorking(project, server, command) {
  const { id } = await server.post(command);
  await expect.poll(() => project.read('pid')).not.toBe('');

  return { id, pid: Number(project.read('pid')) };
}
