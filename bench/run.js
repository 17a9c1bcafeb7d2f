// Runs the benchmarks and prints a table for each. Name some to run only those: `npm run bench -- start sqlite`.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../scripts/project.js';
import { setUp } from '../scripts/set-up.js';
import { installPeers } from './support/peers.js';

const folder = path.join(root, 'bench/rows');
const known = fs.readdirSync(folder).map((file) => path.parse(file).name);
const { values, positionals } = parseArgs({ options: { quick: { type: 'boolean' } }, allowPositionals: true });

const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark named ${unknown}. Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

setUp();
installPeers();

// Extra certificates are read at every start of Node, which would flatter each ratio to a bare start.
const { NODE_EXTRA_CA_CERTS, NODE_OPTIONS, ...env } = process.env;
const cores = `${os.availableParallelism()} cores (${os.cpus()[0].model})`;
console.log(`Node ${process.versions.node} on ${process.platform}, ${cores}${values.quick ? ', quick sizes' : ''}`);

for (const name of positionals.length > 0 ? positionals : known) {
  const { status } = spawnSync(process.execPath, [path.join(folder, `${name}.js`)], {
    stdio: 'inherit',
    env: { ...env, BENCH_QUICK: values.quick ? '1' : '' },
  });
  if (status !== 0) process.exitCode = 1;
}
