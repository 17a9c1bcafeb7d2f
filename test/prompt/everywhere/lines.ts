import { expect } from 'vitest';
import { openTerminal } from '../../support/pty.ts';
import { resultIn } from './application.ts';
import { fieldsToEnter } from './changes.ts';

const REFUSAL = /^Error: (.*)\n>$/m;

/** Answers a row in line mode, on a real dumb terminal. */
export async function inLines({ project }, name, { prompt, wrong, right }) {
  const user = openTerminal(project, ['ask', name], { columns: 120, rows: 60, env: { TERM: 'dumb' } });
  let message: string | undefined;

  if (wrong !== undefined) {
    await answer(user, prompt, wrong);
    await user.shows(REFUSAL);
    message = REFUSAL.exec(user.screen())[1];
  }

  await answer(user, prompt, right, wrong);
  expect(await user.exitCode(), user.screen()).toBe(0);
  expect(user.written()).not.toContain('\x1b');

  return { message, result: resultIn(user.screen()) };
}

async function answer(user, prompt, value, earlier?) {
  if (prompt.kind === 'form') {
    for (const [field, each] of fieldsToEnter(prompt, earlier, value)) await answer(user, field, each);
    return;
  }

  await user.shows(prompt.label);
  await user.shows(/\n>$/);
  user.type(`${linesFor(user.screen(), prompt, value).replaceAll('\n', '\r')}\r`);
}

function linesFor(screen, prompt, value) {
  const numberOf = (label) => new RegExp(`^ +(\\d+)\\. ${label}\\b`, 'm').exec(screen)[1];

  switch (prompt.kind) {
    case 'textarea':
      return `${value}\n.`;
    case 'select':
    case 'datatable':
      return numberOf(value);
    case 'multiselect':
      return value.map(numberOf).join(',');
    default:
      return String(value);
  }
}
