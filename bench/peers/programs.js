// One program, written for each peer in the way that starts fastest: the commands are declared in the main file, and a
// command's code is imported only when it runs. Each takes the names of its commands, and gives its files by path.

const SAY = "console.log(yell ? 'HELLO ' + name : 'Hello ' + name)";

const each = (names, write) => names.map(write).join('\n');
const about = (name) => `'Does the work of ${name}'`;
const filesOf = (names, write) => Object.fromEntries(names.map((name) => [`commands/${name}.js`, write(name)]));
const handlers = (names) => filesOf(names, () => `export default (name, yell) => ${SAY};`);
const handle = (name, values) => `(await import('./commands/${name}.js')).default(${values})`;

/** These three have no completion of their own. The package for it is loaded only when Tab is pressed. */
const withTab = (peer, program) =>
  `if (process.argv[2] === 'complete') await (await import('@bomb.sh/tab/${peer}')).default(${program});`;
const THROUGH_TAB = (word) => ['complete', '--', word];

const cac = (names) => ({
  ...handlers(names),
  'main.js': `import cac from 'cac';
    const cli = cac('bench');
    ${each(
      names,
      (name) => `cli.command('${name} <name>', ${about(name)}).option('-y, --yell', 'Shout')
        .action(async (name, { yell }) => ${handle(name, 'name, yell')});`,
    )}
    (async () => { ${withTab('cac', 'cli')} cli.help().parse(); })();`,
});

/** Here the whole definition can be lazy. */
const citty = (names) => ({
  ...filesOf(
    names,
    (name) => `export default {
      meta: { name: '${name}', description: ${about(name)} },
      args: { name: { type: 'positional' }, yell: { type: 'boolean', alias: 'y', description: 'Shout' } },
      run: ({ args: { name, yell } }) => ${SAY},
    };`,
  ),
  'main.js': `import { runMain } from 'citty';
    const main = { meta: { name: 'bench' }, subCommands: {
      ${each(names, (name) => `${name}: async () => (await import('./commands/${name}.js')).default,`)}
    } };
    (async () => { ${withTab('citty', 'main')} runMain(main); })();`,
});

const stricli = (names) => ({
  ...filesOf(names, () => `export default ({ yell }, name) => ${SAY};`),
  'main.js': `import { buildApplication, buildCommand, buildRouteMap, proposeCompletions, run } from '@stricli/core';
    const parameters = {
      positional: { kind: 'tuple', parameters: [{ brief: 'Name', parse: String }] },
      flags: { yell: { kind: 'boolean', brief: 'Shout' } },
      aliases: { y: 'yell' },
    };
    const routes = {
      ${each(
        names,
        (name) =>
          `${name}: buildCommand({ loader: () => import('./commands/${name}.js'), parameters, docs: { brief: ${about(name)} } }),`,
      )}
    };
    const app = buildApplication(buildRouteMap({ routes, docs: { brief: 'Bench' } }), { name: 'bench' });
    const words = process.argv.slice(2);
    if (words[0] !== 'complete') run(app, words, { process });
    else proposeCompletions(app, words.slice(2), { process })
      .then((offered) => console.log(offered.map(({ completion }) => completion).join('\\n')));`,
});

const commander = (names) => ({
  ...handlers(names),
  'main.js': `import { program } from 'commander';
    ${each(
      names,
      (name) => `program.command('${name} <name>').description(${about(name)}).option('-y, --yell', 'Shout')
        .action(async (name, { yell }) => ${handle(name, 'name, yell')});`,
    )}
    (async () => { ${withTab('commander', 'program')} await program.name('bench').parseAsync(); })();`,
});

const yargs = (names) => ({
  ...handlers(names),
  'main.js': `import yargs from 'yargs';
    const cli = yargs(process.argv.slice(2)).scriptName('bench').exitProcess(false).completion();
    ${each(
      names,
      (
        name,
      ) => `cli.command('${name} <name>', ${about(name)}, { yell: { type: 'boolean', alias: 'y', describe: 'Shout' } },
        async ({ name, yell }) => ${handle(name, 'name, yell')});`,
    )}
    cli.parseAsync();`,
});

/** `manifest.js` writes the index that a published oclif program carries. */
const oclif = (names) => ({
  ...filesOf(
    names,
    (name) => `import { Args, Command, Flags } from '@oclif/core';
      export default class extends Command {
        static description = ${about(name)};
        static args = { name: Args.string({ required: true }) };
        static flags = { yell: Flags.boolean({ char: 'y', description: 'Shout' }) };
        async run() {
          const { args: { name }, flags: { yell } } = await this.parse();
          ${SAY};
        }
      }`,
  ),
  'package.json': JSON.stringify({
    name: 'bench',
    version: '1.0.0',
    type: 'module',
    oclif: { bin: 'bench', commands: './commands' },
  }),
  'main.js': "import { execute } from '@oclif/core';\nexecute({ dir: import.meta.url });",
  // A bundle cannot be searched for files, so it names its commands. Its package.json and manifest lie beside it.
  'explicit.js': `import { execute } from '@oclif/core';
    export const COMMANDS = { ${names.map((name) => `get ${name}() { return require('./commands/${name}.js').default; }`)} };
    execute({ dir: __dirname });`,
  'shipped/package.json': JSON.stringify({
    name: 'bench',
    version: '1.0.0',
    oclif: { bin: 'bench', commands: { strategy: 'explicit', target: './bench.js', identifier: 'COMMANDS' } },
  }),
  'manifest.js': `import fs from 'node:fs';
    import { Plugin } from '@oclif/core';
    const plugin = new Plugin({ root: process.cwd(), ignoreManifest: true, type: 'core' });
    await plugin.load();
    for (const folder of ['.', 'shipped']) fs.writeFileSync(folder + '/oclif.manifest.json', JSON.stringify(plugin.manifest));`,
});

/** `tab` gives the arguments that complete a word. oclif has none: it completes from a script that is written ahead. */
export const PEERS = {
  cac: { files: cac, tab: THROUGH_TAB },
  citty: { files: citty, tab: THROUGH_TAB },
  Stricli: { files: stricli, tab: THROUGH_TAB },
  Commander: { files: commander, tab: THROUGH_TAB },
  yargs: { files: yargs, tab: (word) => ['--get-yargs-completions', 'bench', word] },
  oclif: { files: oclif, prepare: 'manifest.js', entry: 'explicit.js' },
};

/** A question, with nothing recorded. */
export const COMMANDER_AND_CLACK = {
  'main.js': `import { text } from '@clack/prompts';
    import { program } from 'commander';
    program.command('setup').action(async () => console.log(await text({ message: 'Project name' })));
    program.parseAsync();`,
};
