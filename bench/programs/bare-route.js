// A Hono route that commits its body as one row.
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { openBareTable } from '../support/bare-table.js';

const table = await openBareTable(process.env.DATABASE);

const { fetch } = new Hono().post('/api/rows', async (context) => {
  await table.add(JSON.stringify(await context.req.json()));

  return context.json({ isStored: true });
});

serve({ fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => console.log(`http://127.0.0.1:${port}`));
process.on('SIGTERM', () => process.exit());
