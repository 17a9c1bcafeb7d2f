import { defineConfig } from 'cuecard';
import { customersIn, databaseIn } from '../customers.ts';

const database = databaseIn(new URL('storage/', import.meta.url));

export default defineConfig({
  name: 'hq',
  modules: [customersIn(database)],
  web: { commands: ['customers:*'] },
  sync: { platform: 'hq', database, url: process.env.SYNC_URL, send: ['customers'], primary: true },
});
