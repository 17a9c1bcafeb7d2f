import fs from 'node:fs';
import path from 'node:path';
import type { Home } from '../../app/config/home.ts';
import { attempt } from '../../base/errors.ts';

const MAX_LINES = 1000;
const LONGEST_LINE = 10_000;

/** The lines that were typed into a shell, in this process and before. Several shells may add to one file at once. */
export class History {
  readonly lines: string[];

  readonly #home: Home;
  readonly #name: string;

  constructor(home: Home, name: string) {
    this.#home = home;
    this.#name = `${name}.history`;

    const saved = this.#read();
    this.lines = saved.slice(-MAX_LINES);
    if (saved.length > 2 * MAX_LINES) this.#write(this.lines, 'w');
  }

  /** A line that is not to be saved can still be recalled until the shell ends. */
  add(line: string, isSaved: boolean): void {
    if (line === this.lines.at(-1) || line.length > LONGEST_LINE) return;

    if (this.lines.push(line) > MAX_LINES) this.lines.shift();
    if (isSaved) this.#write([line], 'a');
  }

  #read(): string[] {
    const text = attempt(() => fs.readFileSync(path.join(this.#home.folder, this.#name), 'utf8')) ?? '';

    return text.split('\n').filter(Boolean);
  }

  #write(lines: string[], flag: 'a' | 'w'): void {
    try {
      fs.writeFileSync(path.join(this.#home.makeFolder(), this.#name), `${lines.join('\n')}\n`, { flag, mode: 0o600 });
    } catch {
      // In a read-only home, the history lasts as long as the shell.
    }
  }
}
