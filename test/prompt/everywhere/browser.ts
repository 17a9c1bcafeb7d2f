import path from 'node:path';
import {
  button,
  expectAbsent,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  field,
  pickOption,
  signIn,
} from '../../support/browser.ts';
import { PHONE } from '../../ui/scenario.ts';
import { RESULT_LINE, resultIn } from './application.ts';
import { fieldsToEnter, toggled } from './changes.ts';

/** Answers a row in Chromium, on a phone's screen, with axe looking on before and after the refusal. */
export async function inBrowser({ project, server, newPage }, name, row) {
  const { prompt, right } = row;
  const wrong = row.noFreeText ? undefined : row.wrong;
  const [page, run] = await Promise.all([newPage(PHONE), server.begin('ask', { row: name })]);
  const refusal = page.getByRole('alert');
  const user = { page, folder: project.dir };
  let message: string | undefined;

  await signIn(page, project, server);
  await page.goto(`${server.url}/runs/${run.id}`);
  await expectVisible(button(page, 'Next'));
  await expectAccessible(page);

  if (wrong !== undefined) {
    await enter(user, prompt, wrong);
    await button(page, 'Next').click();
    message = await refusal.textContent();
    await expectAccessible(page);
  }

  const correct = () => enter(user, prompt, right, wrong);
  await (wrong === undefined ? correct() : expectGoneAfter(refusal, correct));
  await expectAbsent(refusal, { beside: button(page, 'Next') });
  await button(page, 'Next').click();

  return { message, result: resultIn(await page.getByText(RESULT_LINE).textContent()) };
}

async function enter(user, prompt, value, earlier?) {
  const { page, folder } = user;
  const { label } = prompt;
  const group = page.getByRole('group', { name: label, exact: true });

  switch (prompt.kind) {
    case 'form':
      for (const [each, wanted] of fieldsToEnter(prompt, earlier, value)) await enter(user, each, wanted);
      return;
    case 'confirm':
    case 'select':
    case 'datatable':
      return group.getByRole('radio', { name: value }).check();
    case 'multiselect':
      for (const name of toggled(earlier, value)) await group.getByRole('checkbox', { name }).click();
      return;
    case 'search':
      return pickOption(page, label, value, value);
    case 'multisearch':
      for (const name of toggled(earlier, value)) await pickOption(page, label, name, name);
      return;
    case 'suggest':
    case 'autocomplete':
      return page.getByRole('combobox', { name: label }).fill(value);
    case 'file':
      return field(page, label).setInputFiles(path.join(folder, value));
    case 'custom':
      return page.getByRole('slider', { name: label }).fill(String(value));
    case 'pause':
      return;
    default:
      return field(page, label).fill(value);
  }
}
