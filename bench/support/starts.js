// Times programs from their start to their end, against a bare script of the same kind.
import { spawnSync } from 'node:child_process';
import { interleave, median } from './measure.js';
import { bare } from './programs.js';
import { createFolder } from './project.js';
import { ratio } from './report.js';

const FORMS = ['bundled', 'installed'];

/** The same few variables for all, and a home of their own. */
export const environment = { PATH: process.env.PATH, HOME: createFolder(), LANG: 'C.UTF-8', TERM: 'xterm-256color' };

/** Resolves to milliseconds. A program that does not print what is `expected` stops the benchmark. */
export function timeToEnd({ node = process.execPath, script, cwd, env: own }, { words = [], env, expected }) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(node, [script, ...words], {
    cwd,
    env: { ...environment, ...own, ...env },
  });
  const time = performance.now() - start;
  if (status !== 0 || !expected.test(stdout)) throw new Error(`${script} ${words.join(' ')}:\n${stdout}${stderr}`);

  return time;
}

/**
 * `programs` has the two forms of each contestant, and `time(program, name)` times one. `Node` is added to them: a
 * script of `bareCode`. Resolves to the medians, by form and then by name.
 */
export async function compareStarts(programs, time, { bareCode, rounds }) {
  const all = { Node: { bundled: bare(bareCode, 'cjs'), installed: bare(bareCode, 'mjs') }, ...programs };
  const entries = FORMS.flatMap((form) =>
    Object.entries(all).flatMap(([name, forms]) =>
      forms[form] ? [[`${form} ${name}`, () => time(forms[form], name)]] : [],
    ),
  );
  const samples = await interleave(Object.fromEntries(entries), { rounds, warmUp: 3 });
  const mediansOf = (form) =>
    Object.keys(all).flatMap((name) => (all[name][form] ? [[name, median(samples[`${form} ${name}`])]] : []));

  return Object.fromEntries(FORMS.map((form) => [form, Object.fromEntries(mediansOf(form))]));
}

export function rowsOf({ bundled, installed }) {
  const cell = (times, name) => (times[name] ? `${times[name].toFixed(1)} ms, ${ratio(times[name], times.Node)}` : '');

  return Object.keys(installed).map((name) => ({
    Program: name,
    Bundled: cell(bundled, name),
    Installed: cell(installed, name),
  }));
}
