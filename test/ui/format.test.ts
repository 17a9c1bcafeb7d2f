import { expect, test, vi } from 'vitest';
import { formatDuration, stepTitle } from '../../src/ui/format.ts';

vi.mock('../../src/ui/settings.ts', async () => {
  const { languageOf } = await import('../../src/web/languages/translate.ts');

  return { settings: { language: languageOf('en', []) } };
});

test.for([
  ['stepProjectName', 'Project name'],
  ['stepConfigureDNSRecords', 'Configure DNS records'],
  ['stepListURLs', 'List URLs'],
  ['step_load_data', 'Load data'],
  ['stepÜbersicht', 'Übersicht'],
  ['stepsTaken', 'Steps taken'],
  ['step', 'Step'],
])('the step %s is called "%s"', ([step, title]) => {
  expect(stepTitle(step)).toBe(title);
});

test.for([
  [-5, '0ms'],
  [999, '999ms'],
  [59_999, '59s'],
  [61_000, '1m 1s'],
  [3_660_000, '1h 1m'],
  [90_000_000, '1d 1h'],
])('%i milliseconds read as %s', ([milliseconds, text]) => {
  expect(formatDuration(milliseconds)).toBe(text);
});
