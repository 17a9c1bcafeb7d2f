import { defineModule } from 'cuecard';
import { Ci } from './ci.ts';
import { Hosts } from './hosts.ts';
import { settings } from './settings.ts';

export default defineModule({
  name: 'releases',
  settings,
  providers: [Ci, Hosts],
  commands: ['./commands'],
});
