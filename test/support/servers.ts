// Vitest's global setup: one PostgreSQL and one MariaDB server for all suites, if the chosen files need them.
import path from 'node:path';
import { startMariadb } from '../../scripts/mariadb.js';
import { startPostgres } from '../../scripts/postgres.js';
import { findProgram } from '../../scripts/programs.js';
import { root } from '../../scripts/project.js';
import { importsAny } from '../../scripts/test-files.js';

const SERVERS = {
  postgresql: {
    helper: 'test/support/databases.ts',
    // No test crashes this server, so it need not wait for the disk.
    start: () => startPostgres({ fsync: 'off', max_connections: 300 }),
  },
  mariadb: { helper: 'test/sync/platforms.ts', start: startMariadb },
};

export default async function startServers({ vitest }) {
  const files = vitest.state.getPaths().map((file) => path.relative(root, file).replaceAll(path.sep, '/'));
  const servers = [];

  for (const [program, { helper, start }] of Object.entries(SERVERS)) {
    if (!findProgram(program) || !files.some((file) => importsAny(file, helper))) continue;

    const server = await start();
    servers.push(server);
    vitest.provide(program, server.url);
  }

  return () => Promise.all(servers.map((server) => server.remove()));
}
