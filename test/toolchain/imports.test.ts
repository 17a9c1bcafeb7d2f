import { expect, test } from 'vitest';
import { importProblems } from '../../scripts/check-imports.js';

test.each([
  ['run/runs.ts', "import { a } from '../prompt/names.ts';", 0],
  ['prompt/names.ts', "import {\n  a,\n} from '../run/runs.ts';", 1],
  ['store/open.ts', "import type { A } from '../terminal/terminal.ts';", 1],
  ['app/core.ts', "await import('../web/serve.ts');", 0],
  ['app/core.ts', "export { a } from '../web/serve.ts';", 1],
  ['run/runs.ts', "await import('../store/open.ts');", 1],
  ['ui/app.tsx', "import type { A } from '../web/responses.ts';", 0],
  ['ui/app.tsx', "import { a } from '../run/runs.ts';", 1],
  ['unplaced/file.ts', '', 1],
])('the check of import directions finds in %s, for %j, %i problems', (file, source, count) => {
  expect(importProblems(file, source)).toHaveLength(count);
});
