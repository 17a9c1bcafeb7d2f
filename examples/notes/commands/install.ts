import { defineInstaller } from 'cuecard/installer';

export default defineInstaller({
  signature: 'install',
  description: 'Set up your site',
  pages: new URL('../pages/', import.meta.url),
  lockFile: '.installed',
});
