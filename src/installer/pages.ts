import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../app/bundle.ts';
import { importFile, importProblem } from '../app/import-file.ts';
import { shownPath } from '../app/lookup/command-file.ts';
import { filesIn } from '../app/lookup/folder-index.ts';
import { CuecardError } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import { answerKeysOf } from '../prompt/form/fields.ts';
import { comparableName, nameFromLabel } from '../prompt/names.ts';
import type { Page } from './page.ts';

/** A page with the name of its flow step, and the `name` of its form. */
export interface PageStep {
  page: Page;
  step: string;
  name: string;
}

interface Found {
  page: Page;
  origin: string;
}

const PAGE_KEYS: KeyKinds<Page> = {
  title: ['string'],
  description: ['string'],
  priority: ['number'],
  fields: ['object'],
  when: ['function'],
  initialize: ['function'],
  next: ['function'],
  undo: ['function'],
  back: ['function'],
  reset: ['function'],
};

/** `source` is a folder, or the pages themselves. */
export async function loadPages(source: string | readonly Page[]): Promise<PageStep[]> {
  const found =
    typeof source === 'string'
      ? await readFolder(source)
      : source.map((page, index) => ({ page, origin: `pages[${index}]` }));
  for (const each of found) assertValid(each);

  // Capitalised, a step's name is shown as it is, and cannot overwrite one of the flow's methods.
  const stepOf = ({ title }: Page): string => title.trim().replace(/^./u, (first) => first.toUpperCase());
  const keysOf = ({ fields = {} }: Page): string[] => answerKeysOf(fields).map(comparableName);
  assertUnshared(found, (page) => [stepOf(page)], 'title', 'Give each page its own.');
  assertUnshared(found, keysOf, 'field', 'A key is the name of its answer and of its value, so rename one.');

  const pages = found.map(({ page }) => page).sort((first, second) => (first.priority ?? 0) - (second.priority ?? 0));
  return pages.map((page) => {
    // Forms and fields share one namespace, so a form named like a field would rename that field to `name#2`.
    const name = nameFromLabel(page.title);
    const isTaken = pages.some((other) => other !== page && keysOf(other).includes(name));

    return { page, step: stepOf(page), name: isTaken ? `${name}-page` : name };
  });
}

async function readFolder(folder: string): Promise<Found[]> {
  const found: Found[] = [];

  for (const file of bundle?.codeFiles(folder) ?? listFolder(folder)) {
    const origin = shownPath(file);
    const exported = await importFile(file).catch((cause: unknown) => {
      throw new CuecardError('command_broken', `${origin} cannot be loaded: ${importProblem(cause)}`, { cause });
    });
    if (exported.default === undefined)
      refuse(`${origin} exports no page. Default-export definePage({ … }), or start the file's name with "_".`);

    found.push({ page: exported.default as Page, origin });
  }

  return found.length > 0
    ? found
    : refuse(`There are no pages in ${shownPath(folder)}. Add a file that default-exports definePage({ … }).`);
}

function listFolder(folder: string): string[] {
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    refuse(`There is no pages folder at ${shownPath(folder)}. Check "pages" in defineInstaller().`);

  return filesIn(folder).map((name) => path.join(folder, name));
}

function assertValid({ page, origin }: Found): void {
  const problem =
    keyProblem(page, PAGE_KEYS) ??
    (page.title?.trim() ? undefined : 'it needs a title.') ??
    (Number.isNaN(page.priority) ? 'its priority is not a number.' : undefined);

  if (problem) refuse(`The page ${origin} is not valid: ${problem}`);
}

function assertUnshared(found: Found[], namesOf: (page: Page) => string[], what: string, fix: string): void {
  const owners = new Map<string, string>();

  for (const { page, origin } of found) {
    for (const name of namesOf(page)) {
      if (owners.has(name)) refuse(`Both ${owners.get(name)} and ${origin} have the ${what} ${quote(name)}. ${fix}`);
      owners.set(name, origin);
    }
  }
}

function refuse(message: string): never {
  throw new CuecardError('definition_invalid', message);
}
