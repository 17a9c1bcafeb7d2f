import { definePage, writeDotenv } from 'cuecard/installer';
import { databaseFile } from '../database.ts';

export default definePage({
  priority: 40,
  title: 'Finish',
  fields: {
    summary: ({ siteName, email }) => ({
      kind: 'info',
      label: `${siteName} is ready for ${email}.`,
      hint: 'The last step saves the settings in .env, and closes this installer.',
    }),
  },

  next: (_values, { siteName, database }) =>
    writeDotenv('.env', { SITE_NAME: String(siteName), DATABASE_FILE: databaseFile(database) }),
});
