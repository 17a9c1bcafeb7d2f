import { defineCommand, inject } from 'cuecard';
import { Hosts } from '../../hosts.ts';

export default defineCommand({
  signature: 'release:hosts',
  description: 'Show the version on each host',

  handle(io): Record<string, string> {
    const hosts = inject(Hosts);
    const rows = hosts.names.map((host) => [host, hosts.versionOf(host)] as const);
    io.table(['Host', 'Version'], rows);

    return Object.fromEntries(rows);
  },
});
