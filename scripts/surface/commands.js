// The built-in commands and the global options, as the executable's own help gives them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { manifest, root } from '../project.js';
import { block, sortedEntries } from './layout.js';
import { sampleConfig } from './sample.js';

const PROSE = ['description', 'help', 'usage', 'examples'];

export function describe(scratch) {
  // A primary platform and a member list different commands.
  const pages = [true, false].map((primary) => helpOf(scratch, JSON.stringify(sampleConfig({ primary }))));
  const single = helpOf(scratch, "{ command: defineCommand({ signature: 'only', handle() {} }) }");
  const commands = Object.fromEntries(pages.flatMap((page) => page.commands).map((each) => [each.name, each]));

  return [
    block('Executables', Object.keys(manifest.bin)),
    block('Global options', optionLines(pages[0].globalOptions)),
    block('Global options of a single-command program', optionLines(single.globalOptions)),
    ...sortedEntries(commands).map(([name, { arguments: positional, options, ...rest }]) =>
      block(withFacts(name, rest), [
        ...positional.map((each) => withFacts(`<${each.name}>`, each)),
        ...optionLines(options),
      ]),
    ),
  ];
}

/** The data behind `--help`, for a config that is given as code. */
function helpOf(scratch, config) {
  const folder = fs.mkdtempSync(path.join(scratch, 'app-'));
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(root, path.join(folder, 'node_modules', manifest.name), 'junction');
  fs.writeFileSync(
    path.join(folder, 'cuecard.config.mjs'),
    `import { defineCommand } from 'cuecard';
    export default { ...${config}, renderHelp: (page) => JSON.stringify(page) };`,
  );

  const words = [path.join(root, manifest.bin.cuecard), '--help'];
  return JSON.parse(execFileSync(process.execPath, words, { cwd: folder, env: { HOME: folder }, encoding: 'utf8' }));
}

function optionLines(options) {
  return options.map((each) => withFacts(`--${each.name}`, each)).sort();
}

/** A name, and all that its spec says besides prose. What is false or empty goes without saying. */
function withFacts(heading, { name, ...spec }) {
  const facts = sortedEntries(spec).flatMap(([key, value]) => {
    const text = JSON.stringify(value);
    if (PROSE.includes(key) || ['false', '[]', '{}'].includes(text)) return [];

    return value === true ? key : `${key}=${text.replaceAll('"', '')}`;
  });

  return [heading, ...facts].join(' ');
}
