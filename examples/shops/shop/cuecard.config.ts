import { defineConfig } from 'cuecard';
import { customersIn, databaseIn } from '../customers.ts';

const database = databaseIn(new URL('storage/', import.meta.url));

export default defineConfig({
  name: 'shop',
  modules: [customersIn(database)],
  web: { commands: ['customers:*'] },
  sync: { platform: 'shop', database, url: process.env.SYNC_URL, receive: ['customers'] },
});
