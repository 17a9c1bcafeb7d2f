import { defineSettings } from 'cuecard';

type Feature = 'database' | 'cache' | 'queue';

export const settings = defineSettings(
  { folder: 'projects', defaultFeatures: ['cache'] as Feature[] },
  { env: { folder: 'PROJECTS_FOLDER' } },
);
