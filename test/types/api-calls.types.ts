/// <reference lib="dom" />
// The browser app's calls are typed by the server's route descriptions.
import type { RunStatus } from '../../src/run/model/record.ts';
import { call } from '../../src/ui/api/client.ts';

const id = 'a';

const run = await call('POST /api/runs/:id/answers', { id, query: { wait: 5 }, body: { promptId: 'p', value: [1] } });
run.status satisfies RunStatus;
(await call('GET /api/runs/:id/log/matches', { id, query: { q: 'text' } })).matches satisfies number[];

// @ts-expect-error There is no such path.
await call('GET /api/run/:id', { id });
// @ts-expect-error The path has no such method.
await call('PUT /api/runs/:id', { id });
// @ts-expect-error The path needs an id.
await call('GET /api/runs/:id');
// @ts-expect-error The body needs a prompt's id.
await call('POST /api/runs/:id/answers', { id, body: { value: 1 } });
// @ts-expect-error The body has no such key.
await call('POST /api/runs', { body: { command: 'deploy', inputs: {} } });
// @ts-expect-error The limit is a number.
await call('GET /api/runs', { query: { limit: '5' } });
// @ts-expect-error The route takes no body.
await call('POST /api/runs/:id/cancel', { id, body: {} });
// @ts-expect-error The response has no such key.
run.state;
