// Finds the files that code refers to relative to its own location, and warns of each use that cannot be followed.

import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import type { Node } from '@babel/types';
import { shownPath } from '../../app/lookup/command-file.ts';
import { attempt } from '../../base/errors.ts';
import { nodesIn, parseSource } from '../../reflect/source/syntax.ts';
import type { PathReference } from './analysis.ts';
import { type LocationUse, locationUses } from './location-uses.ts';
import { COMPUTED, filesMatching, fixedPart, textOf } from './path-text.ts';
import { isPrivate } from './private-files.ts';

interface Rules {
  /** Whether a path is inside the bundle already. */
  isInside(target: string): boolean;
  /** Whether it is bundled as code. */
  isCode(target: string): boolean;
  /** Whether it can go beside the bundle. */
  isData(reference: PathReference): boolean;
  /** The name of the installed package that a file belongs to. Undefined for the user's own code. */
  installedAs(file: string): string | undefined;
  usesWeb: boolean;
}

const USES_OWN_LOCATION = /import\.meta|__dirname|__filename/;
const RUNS_A_FILE = /^(Worker|fork|import)$/;
const SCRIPT = /\.[cm]?js$/;

/** Collects what is to be copied. A script among it runs outside the bundle, so it needs its imports beside it. */
export class NamedFiles {
  readonly copies: (PathReference & { files: string[] })[] = [];
  readonly warnings = new Set<string>();
  readonly #rules: Rules;
  readonly #scripts = new Set<string>();
  readonly #packagesWarnedOf = new Set<string>();

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  read(referrer: string): void {
    if (referrer.endsWith('.json') || !USES_OWN_LOCATION.test(fs.readFileSync(referrer, 'utf8'))) return;

    const program = this.#parse(referrer);
    for (const use of program ? locationUses(referrer, program) : []) this.#take(referrer, use);
  }

  #take(referrer: string, use: LocationUse): void {
    const { receiver, line } = use;
    const { isInside, isCode, isData, usesWeb } = this.#rules;
    const target = fixedPart(use.target);
    const isWhole = !use.target.includes(COMPUTED);
    const isRun = RUNS_A_FILE.test(receiver);
    if (receiver === 'createRequire' || (receiver === 'browser' && !usesWeb)) return;
    if (isWhole && !isRun && isInside(target)) return;
    if (isWhole && receiver === 'import' && isCode(target)) return;

    const canBeCopied = isData({ referrer, target });
    const files = canBeCopied ? filesMatching(use.target) : [];
    if (files.length === 0) {
      // A file that a package lacks is missing without a bundle too.
      if (!(isWhole && canBeCopied && this.#rules.installedAs(referrer)))
        this.#warn(referrer, line, problemWith(use.target, canBeCopied));
      return;
    }

    this.copies.push({ referrer, target, files });
    for (const file of files) {
      if (isRun && /\.[cm]?tsx?$/.test(file)) this.#warn(referrer, line, typeScriptProblem(file));
      else if (SCRIPT.test(file) && (isRun || (file === target && receiver !== 'browser'))) this.#takeScript(file);
    }
  }

  #takeScript(script: string): void {
    if (this.#scripts.has(script)) return;

    this.#scripts.add(script);
    this.read(script);
    const program = this.#parse(script);
    for (const node of program ? nodesIn(program) : []) {
      const source = importedBy(node);
      if (source) this.#takeImport(script, textOf(source), source.loc?.start.line ?? 1);
    }
  }

  #takeImport(referrer: string, specifier: string, line: number): void {
    if (isBuiltin(specifier)) return;

    const wanted = specifier.startsWith('.') ? resolved(referrer, specifier) : undefined;
    const target = wanted && fixedPart(wanted);
    const files = wanted && target && this.#rules.isData({ referrer, target }) ? filesMatching(wanted) : [];
    if (!target || files.length === 0) {
      const problem = `This file runs outside the bundle, and its import of "${shown(specifier)}" was not copied.`;
      const fix = 'Import only JavaScript files by relative paths, or build it into one file first.';
      this.#warn(referrer, line, `${problem} ${fix}`);
      return;
    }

    this.copies.push({ referrer, target, files });
    for (const file of files) {
      if (SCRIPT.test(file)) this.#takeScript(file);
      else if (/\.[cm]?tsx?$/.test(file)) this.#warn(referrer, line, typeScriptProblem(file));
    }
  }

  #parse(file: string): Node | undefined {
    try {
      return parseSource(file, fs.readFileSync(file, 'utf8')).program;
    } catch {
      this.#warn(file, 1, 'It cannot be parsed, so the files that it names were not copied. Copy them yourself.');
      return undefined;
    }
  }

  #warn(file: string, line: number, problem: string): void {
    const name = this.#rules.installedAs(file);
    if (!name) return void this.warnings.add(`${shownPath(file)}:${line}: ${problem}`);
    if (this.#packagesWarnedOf.has(name)) return;

    this.#packagesWarnedOf.add(name);
    const risk = `The package ${name} finds files by its own location, in a way that cannot be followed.`;
    this.warnings.add(`${shownPath(file)}:${line}: ${risk} Try what uses it in the bundle, away from this project.`);
  }
}

function problemWith(target: string, canBeCopied: boolean): string {
  const name = shown(shownPath(target.replaceAll(COMPUTED, '*'))) || '.';
  if (isPrivate(target)) return `${name} stays on this machine. Read such values from the environment.`;
  if (canBeCopied)
    return `${name} is not there, so nothing was copied. Create it first. If it is for writing, take it from a setting or the current folder.`;

  const fix = "Name a file or a folder of data inside the project, as in new URL('./data/', import.meta.url).";
  return `This use of the file's own place leads to ${name}, which cannot be copied beside the bundle. ${fix}`;
}

function typeScriptProblem(file: string): string {
  return `${shownPath(file)} runs outside the bundle, where TypeScript is not compiled. Write it in JavaScript.`;
}

function importedBy(node: Node): Node | undefined {
  if ('source' in node) return node.source ?? undefined;
  if (node.type !== 'CallExpression') return undefined;

  const { callee } = node;
  const isImport = callee.type === 'Import' || (callee.type === 'Identifier' && callee.name === 'require');
  return isImport ? node.arguments[0] : undefined;
}

/** `require()` may leave out the ending. */
function resolved(referrer: string, specifier: string): string {
  return attempt(() => createRequire(referrer).resolve(specifier)) ?? path.join(referrer, '..', specifier);
}

function shown(text: string): string {
  return text.replaceAll(COMPUTED, '*');
}
