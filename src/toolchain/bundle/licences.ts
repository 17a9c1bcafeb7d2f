// Most licences ask that their text goes along with every copy of the code.

import fs from 'node:fs';
import path from 'node:path';
import { readPackageJson } from '../../app/config/home.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { CuecardError } from '../../base/errors.ts';
import { isOwnFile, OWN_DIST } from '../own-package.ts';
import type { Graph } from './graph.ts';
import type { Keys } from './keys.ts';

const HEADING = '# Licences of the code in this bundle\n';
const LICENCE_FILE = /^((un)?licen[cs]e|copying|notice)(?!.*\.([cm]?[jt]s|json)$)/i;

/** The licences of Cuecard, of what it has built in, and of every package in a graph but the project itself. */
export function licencesOf(graph: Graph, keys: Keys): string {
  const files = [...graph.keys()].filter((file) => !isOwnFile(file) && keys.isOfPackage(file));
  const folders = new Set([path.dirname(OWN_DIST), ...files.map((file) => keys.packageOf(file)).sort()]);
  const builtIn = fs.readFileSync(path.join(OWN_DIST, 'LICENSES.md'), 'utf8').replace(/^# .*\n+/, '');

  return [HEADING, ...new Set([...folders].flatMap(sectionOf)), builtIn].join('\n');
}

/** Throws if a file is there that `make:bundle` did not write. */
export function assertLicencesFit(file: string): void {
  if (!fs.existsSync(file) || (fs.statSync(file).isFile() && fs.readFileSync(file, 'utf8').startsWith(HEADING))) return;

  throw new CuecardError('command_failed', `${shownPath(file)} is there already, and is not a bundle's. Move it away.`);
}

function sectionOf(folder: string): string[] {
  const manifest = readPackageJson(path.join(folder, 'package.json'));
  if (!manifest) return [];

  const { name, version = '', license } = manifest;
  const texts = fs
    .readdirSync(folder)
    .filter((each) => LICENCE_FILE.test(each) && fs.statSync(path.join(folder, each)).isFile())
    .sort()
    .map((each) => fs.readFileSync(path.join(folder, each), 'utf8').trim());
  const stated = `It has no licence file. Its package.json names ${license ? JSON.stringify(license) : 'none'}.`;

  return [`## ${`${name} ${version}`.trim()}\n\n${texts.join('\n\n') || stated}\n`];
}
