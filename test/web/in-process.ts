// The console served from this process, straight from the source, for quick tests of its routes.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { root } from '../../scripts/project.js';
import { withSourceFile } from '../../src/app/config/source-file.ts';
import { createWebHandler } from '../../src/main/entry-points/web.ts';
import { createApp } from '../support/app.ts';
import { apiClient, scratchFolder } from '../support/project.ts';

/** Like `createProject(files).serve()`, but without the browser app and without a process to kill or to read. */
export async function serveInProcess(files) {
  const dir = scratchFolder();
  const source = JSON.stringify(path.join(root, 'src/index.ts'));
  for (const [name, content] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), content.replaceAll("from 'cuecard'", `from ${source}`));
  }

  const token = randomBytes(24).toString('hex');
  vi.stubEnv('CUECARD_TOKEN', token);
  const configFile = path.join(dir, 'cuecard.config.js');
  const config = withSourceFile((await import(configFile)).default, configFile);
  const web = await createWebHandler(createApp(undefined, config));
  const server = http.createServer(web.listener);
  onTestFinished(() => web.close().finally(() => server.close().closeAllConnections()));

  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}`;

  return { url, port, token, ...apiClient(url, token) };
}
