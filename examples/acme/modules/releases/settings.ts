import { defineSettings } from 'cuecard';

export const settings = defineSettings({ folder: 'hosts' }, { env: { folder: 'HOSTS_FOLDER' } });
