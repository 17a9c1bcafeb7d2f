import { expect } from 'vitest';
import { openTerminal } from '../../support/pty.ts';
import { resultIn } from './application.ts';
import { fieldsToEnter, toggled } from './changes.ts';

const REFUSAL = /^╰─ ▲ (.*(?:\n {3}.*)*)$/m;

/** Answers a row with keys, in a real pseudo-terminal. */
export async function withWidgets({ project }, name, { prompt, wrong, right }) {
  const user = openTerminal(project, ['ask', name]);
  let message: string | undefined;

  if (wrong !== undefined) {
    await answer(user, prompt, wrong);
    await user.shows(REFUSAL);
    message = REFUSAL.exec(user.screen())[1].replace(/\n +/g, ' ');
  }

  await answer(user, prompt, right, wrong);
  expect(await user.exitCode(), user.screen()).toBe(0);

  return { message, result: resultIn(user.screen()) };
}

async function answer(user, prompt, value, earlier?) {
  if (prompt.kind === 'form') {
    for (const [field, each] of fieldsToEnter(prompt, earlier, value)) await answer(user, field, each);
    return;
  }

  await user.shows(`╭─ ${prompt.label}`);
  enter(user, prompt, value, earlier);
  user.press(prompt.kind === 'textarea' ? 'ctrl+d' : 'enter');
}

function enter(user, prompt, value, earlier) {
  function retype(text) {
    user.press('ctrl+u');
    user.type(text.replaceAll('\n', '\r'));
  }

  switch (prompt.kind) {
    case 'confirm':
      return retype(value);
    case 'multiselect':
    case 'multisearch':
      for (const label of toggled(earlier, value)) {
        retype(label);
        user.press(prompt.kind === 'multiselect' ? 'space' : 'tab');
      }
      return;
    case 'custom':
      return user.press('home', ...Array(value).fill('right'));
    default:
      return retype(value);
  }
}
