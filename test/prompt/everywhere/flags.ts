import { expect } from 'vitest';
import { answers } from '../../support/project.ts';
import { resultIn } from './application.ts';

/** Answers a row with `--answer`. A script gets no second try, so each value has a process of its own. */
export async function byFlags({ project }, name, { prompt, wrong, right }) {
  const run = (value) => project.run(['ask', name, ...answers(prompt.kind === 'form' ? value : { it: value })]);
  let message: string | undefined;

  if (wrong !== undefined) {
    const refused = await run(wrong);
    expect(refused).toMatchObject({ code: 2, stdout: '' });
    message = /is not valid: (.*)/.exec(refused.stderr)?.[1] ?? refused.stderr;
  }

  const accepted = await run(right);
  expect(accepted.code, accepted.stderr).toBe(0);

  return { message, result: resultIn(accepted.stdout) };
}
