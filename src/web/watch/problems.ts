// Finds the file and the line at which code fails to load.

import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInstalled, stampsOf } from '../../app/code/sources.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { readStamp } from '../../app/lookup/stamps.ts';
import { attempt } from '../../base/errors.ts';
import type { Failure } from '../processes/messages.ts';
import type { CodeProblem } from '../watch-state.ts';

/** As the compiler begins a line with it, and as Node has it above a stack and in one. */
const PLACE = /(?:^|\(|\bat (?:async )?|: )((?:file:\/\/|[A-Z]:)?[^:()\n]+\.[cm]?[jt]sx?):(\d+)(?::(\d+))?/gm;
const SUBJECT = /^(.+?) cannot be loaded:/m;
/** Each takes a process. The file that was saved last comes first, and is nearly always the one. */
const MAX_SYNTAX_CHECKS = 8;
const LINES_AROUND = 2;
const LONGEST_LINE = 200;
const OWN_FOLDER = path.dirname(fileURLToPath(import.meta.url));

interface Place {
  file: string;
  line: number;
  column: string | undefined;
}

/** `watched` has the last file to have changed first. The `files` that it returns are those of the problems. */
export async function explain(
  failures: readonly Failure[],
  cwd: string,
  watched: readonly string[],
): Promise<{ problems: CodeProblem[]; files: string[] }> {
  const checks = new Map<string, Place | undefined>();
  const problems = new Map<string, CodeProblem>();
  const files: string[] = [];

  /** Node leaves the place out of the syntax error of an `import()`, and tells it only when it checks the file itself. */
  async function findSyntaxError({ message, stack = 'SyntaxError' }: Failure): Promise<Place | undefined> {
    if (!stack.includes('SyntaxError') || !message.includes('cannot be loaded')) return undefined;

    const subject = path.resolve(cwd, SUBJECT.exec(message)?.[1] ?? '');
    const reached = readStamp(subject) ? stampsOf([subject]) : undefined;
    for (const file of watched.filter((each) => /\.[cm]?js$/.test(each) && (!reached || each in reached))) {
      if (!checks.has(file) && checks.size < MAX_SYNTAX_CHECKS) checks.set(file, await checkSyntax(file));
      if (checks.get(file)) return checks.get(file);
    }

    return undefined;
  }

  for (const failure of failures) {
    const { message, stack = '' } = failure;
    const found = placeIn(message, cwd) ?? placeIn(stack, cwd) ?? (await findSyntaxError(failure));
    const place = found ? [shownPath(found.file), found.line, found.column ?? []].flat().join(':') : null;

    if (found) files.push(found.file);
    // One broken file may be imported by many commands.
    if (!problems.has(place ?? message))
      problems.set(place ?? message, { message, place, excerpt: found ? excerptOf(found) : null });
  }

  return { problems: [...problems.values()], files };
}

/** The first place in a text that lies in the application's own code. */
function placeIn(text: string, cwd: string): Place | undefined {
  for (const [, name = '', line, column] of text.matchAll(PLACE)) {
    const written = name.trim().replace(/^at (async )?/, '');
    const file = attempt(() => (written.startsWith('file:') ? fileURLToPath(written) : path.resolve(cwd, written)));
    const isTheirs = file && readStamp(file) && !isInstalled(file) && path.dirname(file) !== OWN_FOLDER;

    if (isTheirs) return { file, line: Number(line), column };
  }

  return undefined;
}

function checkSyntax(file: string): Promise<Place | undefined> {
  return new Promise((resolve) => {
    execFile(process.execPath, ['--check', file], { env: {} }, (error, _, stderr) => {
      const line = error && /^.*:(\d+)\r?$/m.exec(stderr)?.[1];

      resolve(line ? { file, line: Number(line), column: undefined } : undefined);
    });
  });
}

function excerptOf({ file, line }: Place): string | null {
  const lines = attempt(() => fs.readFileSync(file, 'utf8').split(/\r?\n/)) ?? [];
  const first = Math.max(1, line - LINES_AROUND);
  const width = String(line + LINES_AROUND).length;
  const shown = lines.slice(first - 1, line + LINES_AROUND).map((text, index) => {
    const number = first + index;

    return `${number === line ? '>' : ' '} ${String(number).padStart(width)} | ${text.slice(0, LONGEST_LINE)}`.trimEnd();
  });

  return shown.join('\n') || null;
}
