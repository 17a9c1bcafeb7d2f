// The host: a plain Node server that knows Cuecard only as the gate before it.
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parseEnv } from 'node:util';
import { Application } from 'cuecard';
import { createInstallerGate } from 'cuecard/installer';
import config from './cuecard.config.ts';
import { withDatabase } from './database.ts';

const server = createServer().listen(Number(process.env.PORT ?? 4200), '127.0.0.1');
await once(server, 'listening');

const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
const gate = await createInstallerGate(new Application(config), {
  url,
  onInstalled: () => Object.assign(process.env, parseEnv(fs.readFileSync('.env', 'utf8'))),
});

function showNotes(response: ServerResponse): void {
  const { SITE_NAME, DATABASE_FILE = '' } = process.env;
  const notes = withDatabase(DATABASE_FILE, (connection) =>
    connection
      .prepare('SELECT text FROM notes')
      .all()
      .map(({ text }) => text),
  );

  response.writeHead(200, { 'content-type': 'text/plain; charset=utf-8' });
  response.end([SITE_NAME, ...notes.map((note) => `- ${note}`), ''].join('\n'));
}

server.on('request', (request, response) => {
  gate.middleware(request, response, (error) => {
    if (!error) return showNotes(response);

    console.error(error);
    response.writeHead(500).end();
  });
});

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => gate.close().then(() => server.close().closeAllConnections()));
}

console.log(`Serving notes at ${url}`);
