import { spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { bin, createProject } from './project.js';

const TOKEN = randomUUID();
const KEY = randomBytes(32).toString('base64');

/** The variables that point Cuecard at a SQLite file or a PostgreSQL URL. */
export const databaseAt = (location) => ({ CUECARD_DATABASE: location, CUECARD_KEY: KEY });

/** A project whose commands, given by name, can all be run on the web. */
export function createWebProject(commands) {
  return createProject({
    'cuecard.config.js': "export default { web: { commands: ['*'] } };",
    ...Object.fromEntries(Object.entries(commands).map(([name, source]) => [`commands/${name}.js`, source])),
  });
}

/** Starts `web:serve`, or another program that prints its address on loopback. */
export async function startServer(cwd, env = {}, argv = [bin, 'web:serve', '--port=0']) {
  const server = spawn(process.execPath, [...process.execArgv, ...argv], {
    cwd,
    env: { CUECARD_TOKEN: TOKEN, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  const abandon = () => server.kill();
  process.on('exit', abandon);

  const [greeting] = await Promise.race([once(server.stdout, 'data'), exited]);
  const url = String(greeting).match(/http:\/\/127\.0\.0\.1:\d+/)?.[0];
  if (!url) throw new Error('The server did not start.');

  const agent = new http.Agent({ keepAlive: true, timeout: 60_000 });

  return {
    url,
    /** Gets a route of the API, or posts a body to it. Rejects unless that succeeds. */
    api: async (route, body) => JSON.parse(await request(agent, `${url}/api${route}`, body)),
    text: (route) => request(agent, `${url}/api${route}`),
    /** Resident memory in megabytes: now, and at its highest. */
    memory: () => memoryOf(server.pid),
    /** The milliseconds for which it has used a processor. */
    processorTime: () => processorTimeOf(server.pid),
    async stop() {
      process.off('exit', abandon);
      agent.destroy();
      server.kill();
      await exited;
    },
  };
}

/** `fetch` takes longer than a small route does, which would flatter each ratio to one. */
function request(agent, url, body) {
  const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };

  return new Promise((resolve, reject) => {
    const sent = http.request(url, { agent, headers, method: body ? 'POST' : 'GET' }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('error', reject);
      response.on('data', (piece) => {
        text += piece;
      });
      response.on('end', () => (response.statusCode < 300 ? resolve(text) : reject(new Error(`${url}: ${text}`))));
    });
    sent.on('error', reject).end(JSON.stringify(body));
  });
}

function memoryOf(pid) {
  const status = fs.readFileSync(`/proc/${pid}/status`, 'utf8');
  const read = (name) => status.match(new RegExp(`${name}:\\s*(\\d+)`))[1] / 1024;

  return { now: read('VmRSS'), peak: read('VmHWM') };
}

/** Linux counts user and system time in hundredths of a second. */
function processorTimeOf(pid) {
  const [user, system] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);

  return 10 * (Number(user) + Number(system));
}
