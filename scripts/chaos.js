// Runs flows through killed and paused processes, and checks Cuecard's promises. It exits 1 if one is broken.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { setUp } from './set-up.js';

const DATABASES = ['sqlite', 'postgres'];
const SHOWN_VIOLATIONS = 20;

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    flows: { type: 'string', default: '1000' },
    database: { type: 'string', multiple: true, default: DATABASES },
    'without-epoch-check': { type: 'boolean', default: false },
  },
});
const flows = Number(values.flows);

if (!Number.isInteger(flows) || flows < 1 || values.database.some((name) => !DATABASES.includes(name))) {
  console.error(
    'Usage: npm run chaos -- [--seed=1] [--flows=1000] [--database=sqlite|postgres] [--without-epoch-check]',
  );
  process.exit(2);
}

setUp();
const { runTrial } = await import('./chaos/trial.js');
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

for (const database of values.database) {
  console.log(`${database}, seed ${values.seed}`);
  const { figures, violations, evidence } = await runTrial({
    database,
    flows,
    seed: values.seed,
    withoutEpochCheck: values['without-epoch-check'],
  });

  for (const [name, figure] of Object.entries({ ...figures, violations: violations.length }))
    console.log(`  ${name}: ${figure}`);
  for (const violation of violations.slice(0, SHOWN_VIOLATIONS)) console.log(`  ${violation}`);
  if (violations.length === 0) continue;

  const file = path.join(fs.mkdtempSync(path.join(tmpdir(), 'cuecard-evidence-')), `${database}.json`);
  fs.writeFileSync(file, JSON.stringify(evidence, null, 2));
  console.log(`  The records, events and ledger of those flows are in ${file}`);
  process.exitCode = 1;
}
