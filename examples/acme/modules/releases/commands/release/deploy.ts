import { defineCommand, inject, sleep } from 'cuecard';
import { Hosts } from '../../hosts.ts';

export default defineCommand({
  signature: 'release:deploy {host} {version}',
  description: 'Put a version on one host',
  idempotent: true,

  async handle(io): Promise<void> {
    const { host, version } = io.arguments();

    await sleep({ for: '1s', name: 'drain', label: `Drain ${host}` });
    await io.once('install', () => inject(Hosts).install(host, version));
    io.line(`${host} runs ${version}.`);
  },
});
