// Real servers that mount the console at /team/tools, each in a process of its own, and a real nginx.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, vi } from 'vitest';
import { root } from '../../scripts/project.js';
import { createProject } from '../support/project.ts';

export const BASE = '/team/tools';

const EXPRESS = "const host = (await import('express')).default();";
const HONO = `
  const host = new (await import('hono')).Hono();
  const server = (await import('@hono/node-server')).createAdaptorServer({ fetch: host.fetch });`;

/** The base path that the handler is told, and code that makes `server`. */
export const HOSTS = {
  'node:http': [BASE, 'const server = http.createServer(web.listener);'],
  Express: ['', `${EXPRESS} const server = http.createServer(host.use('${BASE}', web.listener));`],
  'Express behind express.json()': [
    `${BASE}/`,
    `${EXPRESS} const { json, urlencoded } = (await import('express')).default;
    const server = http.createServer(host.use(json(), urlencoded()).use('${BASE}', web.listener));`,
  ],
  Fastify: [
    BASE,
    `const host = (await import('fastify')).default();
    const onRequest = (request, reply) => web.listener(request.raw, reply.hijack().raw);
    for (const path of ['${BASE}', '${BASE}/*']) host.all(path, { onRequest }, () => {});
    const { server } = await host.ready();`,
  ],
  'Hono, which strips the path': ['', `${HONO} host.mount('${BASE}', web.fetch);`],
  'Hono, which keeps the path': [BASE, `${HONO} host.all('${BASE}/*', (context) => web.fetch(context.req.raw));`],
  'Hono, which hides the path': [BASE, `${HONO} host.mount('${BASE}', (request) => web.fetch(request));`],
};

export const COMMANDS = {
  'commands/import.js': `
    import fs from 'node:fs';
    import { defineCommand, download, file } from 'cuecard';

    export default defineCommand({ async handle() {
      console.log('Ready for a file');
      const content = fs.readFileSync((await file({ label: 'Contacts' })).path, 'utf8');
      await download({ name: 'copy.txt', content });
      return content;
    } });`,
};

export async function mount([basePath, code], files = {}) {
  const project = createProject({
    'cuecard.config.js':
      "import { defineConfig } from 'cuecard'; export default defineConfig({ web: { commands: ['*'] } });",
    ...COMMANDS,
    ...files,
    'host.js': `
      import http from 'node:http';
      import { Application } from 'cuecard';
      import config from './cuecard.config.js';

      const before = [Request, Response];
      const { createWebHandler } = await import('cuecard/web');
      const web = await createWebHandler(new Application(config), { basePath: '${basePath}' });
      if (before[0] !== Request || before[1] !== Response) throw new Error('The globals were replaced.');

      ${code}
      server.listen(0, '127.0.0.1', () => console.log('port', server.address().port));
      process.once('SIGTERM', () => web.close().then(() => server.close()));`,
  });
  for (const name of ['express', 'fastify', 'hono', '@hono'])
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(project.dir, 'node_modules', name));

  const host = project.launch(process.execPath, ['host.js']);
  await vi.waitFor(() => expect(host.printed.stdout, host.printed.stderr).toMatch(/port \d+\n/), { timeout: 20_000 });
  const port = Number(/port (\d+)/.exec(host.printed.stdout)[1]);

  return { ...host, project, port, url: `http://127.0.0.1:${port}${BASE}` };
}

/** Starts nginx with these lines in its server block, and otherwise its defaults. Gives its origin. */
export async function startNginx(program, project, lines) {
  const probe = net.createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  project.write(
    'nginx/nginx.conf',
    `daemon off; master_process off; pid nginx.pid; ${process.getuid() === 0 ? 'user root;' : ''} events {}
    http { access_log off; ${folders.join(' ')} server { listen 127.0.0.1:${port}; ${lines} } }`,
  );
  const nginx = project.launch(program, ['-p', path.join(project.dir, 'nginx'), '-c', 'nginx.conf', '-e', 'stderr']);
  await vi.waitFor(() => expect(project.exists('nginx/nginx.pid'), nginx.printed.stderr).toBe(true), {
    timeout: 20_000,
  });

  return `http://127.0.0.1:${port}`;
}

/** Opens a run's events. `until` reads on until the text so far matches, and fails if the stream ends first. */
export async function openStream(server, headers, id) {
  const response = await fetch(`${server.url}/api/runs/${id}/events`, {
    headers: { ...headers, accept: 'text/event-stream' },
  });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';

  return async function until(pattern) {
    while (!pattern.test(text)) {
      const { done, value } = await reader.read();
      if (done) throw new Error(`The stream ended after: ${text}`);
      text += value;
    }
  };
}
