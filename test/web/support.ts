import http from 'node:http';

export const FILES = {
  'cuecard.config.js':
    "export default { name: 'acme', web: { commands: ['ops:*', 'quiet'], hosts: ['tools.example.test'] } };",
  'commands/ops/deploy.js': `
    import { FlowCommand, select, text } from 'cuecard';

    export default class extends FlowCommand({ signature: '{target} {--count=1}', aliases: ['ship'], options: { count: { type: 'integer' } } }) {
      promptFlowSteps() { return ['ask', 'finish']; }
      async ask() {
        this.line('To ' + this.argument('target'));
        this.level = await select({ label: 'Level', options: { 0: 'None', 1: 'All' } });
        this.note = await text('Note');
      }
      async finish() {
        await this.call('private');
        return { count: this.option('count'), by: this.user.name };
      }
    }`,
  'commands/ops/chatty.js': `
    import { defineCommand } from 'cuecard';

    export default defineCommand({ handle(io) { for (let line = 0; line < 600; line++) { io.line('out ' + line); io.warn('err'); } } });`,
  'commands/ops/hidden.js':
    "import { defineCommand } from 'cuecard'; export default defineCommand({ hidden: true, handle() {} });",
  'commands/quiet.js':
    "import { defineCommand } from 'cuecard'; export default defineCommand({ hidden: true, handle() {} });",
  'commands/private.js':
    "import { defineCommand } from 'cuecard'; export default defineCommand({ aliases: ['ops:alias'], handle: (io) => io.line('Inside') });",
  'commands/local.js':
    "import { defineCommand, text } from 'cuecard'; export default defineCommand({ history: true, handle: () => text('Name') });",
};

/** Sends a request with exactly these headers, some of which `fetch` would replace. */
export function send(server, method, path, headers = {}, body = undefined) {
  return new Promise((resolve, reject) => {
    const request = http.request(
      { host: '127.0.0.1', port: server.port, method, path, headers, agent: false },
      async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, text });
      },
    );

    request.on('error', reject).end(body);
  });
}
