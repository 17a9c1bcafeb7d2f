// Runs the example of sync: two platforms, linked on their first start. With arguments, runs a command at one of them.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { root } from './project.js';
import { setUp } from './set-up.js';

setUp();

const FOLDER = process.env.SHOPS_FOLDER ?? path.join(root, 'examples/shops');
const [hqPort, shopPort] = (process.env.SHOPS_PORTS ?? '4101,4102').split(',');
const PORTS = { hq: hqPort, shop: shopPort };

const urlOf = (platform) => `http://127.0.0.1:${PORTS[platform]}`;
const callOf = (platform, args, stdio) => [
  process.execPath,
  [path.join(root, 'dist/bin.js'), ...args],
  { cwd: path.join(FOLDER, platform), env: { ...process.env, SYNC_URL: urlOf(platform) }, stdio },
];
const run = (platform, ...args) => JSON.parse(execFileSync(...callOf(platform, [...args, '--json'], 'pipe')));

async function serve(platform) {
  const server = spawn(...callOf(platform, ['web:serve', `--port=${PORTS[platform]}`], ['ignore', 'pipe', 'inherit']));
  process.on('exit', () => server.kill());
  server.on('exit', (code) => process.exit(code ?? 1));

  return String(await once(server.stdout, 'data'));
}

async function startBoth() {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
  const greetings = await Promise.all([serve('hq'), serve('shop')]);

  if (run('shop', 'sync:platforms:list').length === 0) {
    run('hq', 'customers:add', 'Northwind Books', 'Leeds', '--notes=Pays late');
    run('shop', 'sync:join', run('hq', 'sync:platforms:invite', 'shop', urlOf('shop')).token);
    run('hq', 'sync:add', 'customers', 'shop', '--exclude=notes');
  }

  console.log(`${greetings.join('\n')}\nAdd a customer at hq, and watch Customers at shop.`);
}

const [platform, ...args] = process.argv.slice(2);
if (!platform) await startBoth();
else if (platform in PORTS) [process.exitCode] = await once(spawn(...callOf(platform, args, 'inherit')), 'exit');
else {
  console.error('Usage: npm run shops [-- hq|shop <command>]');
  process.exitCode = 2;
}
