import fs from 'node:fs';
import path from 'node:path';
import { resolvePath } from '../app/lookup/sources.ts';
import { CuecardError, succeeds } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import type { Field } from '../prompt/form/fields.ts';
import { nameFromLabel } from '../prompt/names.ts';
import type { Page } from './page.ts';

interface Requirements extends Partial<Pick<Page, 'title' | 'description' | 'priority'>> {
  /** The oldest version of Node that will do, such as `20.19`. */
  node?: string;
  /** Folders that can be written to, or can be created. */
  writable?: readonly (string | URL)[];
  /** Programs that are on the `PATH`. */
  programs?: readonly string[];
}

interface Check {
  label: string;
  /** What is wrong and how to put it right, if anything is. */
  problem(): string | undefined;
}

const KEYS: KeyKinds<Requirements> = {
  title: ['string'],
  description: ['string'],
  priority: ['number'],
  node: ['string'],
  writable: ['list'],
  programs: ['list'],
};

/** A page that lists what the application needs, and stays until all is there. Next checks again. */
export function requirementsPage(requirements: Requirements): Page {
  const mistake =
    keyProblem(requirements, KEYS) ??
    (/^\d+(\.\d+){0,2}$/.test(requirements.node ?? '0')
      ? undefined
      : '"node" must be the oldest version, such as "20.19".');
  if (mistake) throw new CuecardError('definition_invalid', `The requirements are not valid: ${mistake}`);

  const { title = 'Requirements', node, writable = [], programs = [], ...rest } = requirements;
  const checks = [...(node ? [nodeCheck(node)] : []), ...writable.map(folderCheck), ...programs.map(programCheck)];

  return {
    ...rest,
    title,
    fields: Object.fromEntries(checks.map((check, index) => [`${nameFromLabel(title)}-${index + 1}`, fieldFor(check)])),
    next() {
      const problems = checks.flatMap((check) => check.problem() ?? []);

      return problems.length > 0
        ? ['Not all requirements are met. Go on to check again.', ...problems].join('\n')
        : undefined;
    },
  };
}

function fieldFor({ label, problem }: Check): Field {
  return () => {
    const hint = problem();

    return { kind: 'info', label, hint, tone: hint ? 'error' : 'success' };
  };
}

function nodeCheck(oldest: string): Check {
  const own = process.versions.node;
  const isOlder = own.localeCompare(oldest, 'en', { numeric: true }) < 0;

  return {
    label: `Node ${oldest} or newer`,
    problem: () => (isOlder ? `This is Node ${own}. Start again with ${oldest} or newer.` : undefined),
  };
}

function folderCheck(location: string | URL): Check {
  function problem(): string | undefined {
    let folder = resolvePath(process.cwd(), location);
    while (!fs.existsSync(folder) && folder !== path.dirname(folder)) folder = path.dirname(folder);

    if (!fs.statSync(folder).isDirectory()) return `${folder} is a file. Move it away.`;
    return permits(folder, fs.constants.W_OK | fs.constants.X_OK) ? undefined : `Let this user write to ${folder}.`;
  }

  const shown = path.relative(process.cwd(), resolvePath(process.cwd(), location));
  return { label: shown ? `The folder ${shown} is writable` : 'The current folder is writable', problem };
}

function programCheck(name: string): Check {
  function problem(): string | undefined {
    const folders = name === path.basename(name) ? (process.env.PATH ?? '').split(path.delimiter) : ['.'];
    const endings = process.platform === 'win32' ? ['', ...(process.env.PATHEXT ?? '.EXE').split(';')] : [''];
    const files = folders.flatMap((folder) => endings.map((ending) => path.resolve(folder, name + ending)));
    const isThere = files.some((file) => permits(file, fs.constants.X_OK) && fs.statSync(file).isFile());

    return isThere ? undefined : `Install ${name}, or add its folder to the PATH.`;
  }

  return { label: `The program ${name} is installed`, problem };
}

function permits(file: string, mode: number): boolean {
  return succeeds(() => fs.accessSync(file, mode));
}
