import fs from 'node:fs';
import path from 'node:path';
import { inject } from 'cuecard';
import { settings } from './settings.ts';

const FIRST_VERSION = '1.0.0';

/** A stand-in for five servers. Each is a file that holds the version which it runs. */
export class Hosts {
  readonly names = ['web-1', 'web-2', 'web-3', 'web-4', 'web-5'];

  readonly #folder = path.resolve(inject(settings).folder);

  versionOf(host: string): string {
    const file = path.join(this.#folder, host);

    return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : FIRST_VERSION;
  }

  install(host: string, version: string): void {
    if (!this.names.includes(host)) throw new Error(`There is no host called ${host}.`);

    fs.mkdirSync(this.#folder, { recursive: true });
    fs.writeFileSync(path.join(this.#folder, host), version);
  }
}
