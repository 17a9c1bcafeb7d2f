// Commands for the browser tests, as files for `createProject`.

export const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';

const PRELUDE = `
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { FlowCommand, confirm, defineCommand, multiselect, password, select, styled, text } from 'cuecard';

/** Holds a command until the test writes a file, so that no test depends on timing. */
async function until(file, signal) {
  while (!fs.existsSync(file)) await sleep(20, undefined, { signal });
}
`;

const SOURCES = {
  survey: `
    export default class extends FlowCommand({ signature: 'survey', description: 'Ask one of each kind' }) {
      given = {};

      promptFlowSteps() {
        return ['stepAboutYou', 'stepChoices', 'stepReport'];
      }

      async stepAboutYou() {
        this.given.name = await text({ label: 'Your name', hint: 'As on your badge', validate: 'required|min:3' });
        this.given.nickname = await text({ label: 'Nickname', placeholder: 'Optional' });
        this.given.keyLength = (await password({ label: 'API key', required: true })).length;
        this.info('Hello ' + this.given.name);
      }

      async stepChoices() {
        this.given.level = await select({
          label: 'Level',
          options: [
            { value: '1', label: 'Loud', hint: 'Everything' },
            { value: '0', label: 'Silent' },
            { value: '2', label: 'Deafening', disabled: true },
          ],
        });
        this.given.port = await select({
          label: 'Port',
          options: Array.from({ length: 30 }, (_, index) => ({ value: index, label: 'Port ' + index })),
          default: 7,
        });
        this.given.extras = await multiselect({
          label: 'Extras',
          options: { cache: 'Cache', queue: 'Queue', mail: 'Mail' },
          default: ['queue'],
          required: true,
        });
        this.given.agreed = await confirm({ label: 'Go ahead?', yes: 'Ship it', no: 'Hold' });
      }

      stepReport() {
        this.table(['Setting', 'Value'], [['Level', this.given.level], ['Port', this.given.port]]);
        this.success('Saved');
        this.warn('Check the port');
      }
    }`,

  release: `
    export default class extends FlowCommand({ signature: 'release {target=staging}', description: 'Ship a build' }) {
      tag = '';

      promptFlowSteps() {
        return ['stepChooseTag', 'stepUpload', 'stepAnnounce'];
      }

      async stepChooseTag() {
        this.line('Found 3 builds');
        this.tag = await text({ label: 'Tag', default: 'v1' });
      }

      async stepUpload() {
        this.write('Uploading ' + this.tag);
        await until('uploaded', this.signal);
        this.line(' done');
        if (fs.existsSync('outage')) throw new Error('The registry is down.');
      }

      async stepAnnounce() {
        if (await confirm('Announce it?')) this.success('Announced');
      }
    }`,

  'mail/send': `
    export default defineCommand({
      signature: 'mail:send {recipient : Who gets it} {files?*} {--dry-run} {--retries=} {--priority=} {--team=*} {--api-key=} {--subject=Hello}',
      description: 'Send a message',
      help: 'Messages go out at once.',
      options: {
        retries: { type: 'integer' },
        priority: { choices: ['low', 'high'] },
        team: { choices: ['sales', 'support'] },
        'api-key': { secret: true },
        track: { default: true },
        archive: { optionalValue: true },
      },
      handle: (io) => ({ ...io.arguments(), ...io.options(), 'api-key': io.option('api-key')?.length }),
    });`,

  greet: `
    export default defineCommand({
      signature: 'greet',
      description: 'Say hello',
      handle: (io) => io.line('Hello'),
    });`,

  flood: `
    export default defineCommand({
      signature: 'flood',
      async handle(io) {
        await text('Ready?');
        for (let line = 1; line <= 50000; line += 1) io.line('line ' + line);
      },
    });`,

  markup: `
    const markup = ${JSON.stringify(MARKUP)};

    export default defineCommand({
      signature: 'markup',
      description: markup,
      async handle(io) {
        io.line(markup);
        io.line(styled\`<fg=#ffffff;bg=#aa0000;options=bold>red</> \${'long'.repeat(100)}\`);
        io.table([markup, 'Wide'], [[markup, 'wide'.repeat(100)]]);
        await select({ name: 'pick', label: markup, hint: markup, options: [markup] });
        throw new Error(markup);
      },
    });`,
};

export const commands = Object.fromEntries(
  Object.entries(SOURCES).map(([name, source]) => [`commands/${name}.js`, PRELUDE + source]),
);
