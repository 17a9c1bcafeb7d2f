// The optional index for searches on PostgreSQL. The tests and benchmarks take it from the docs, as a user would.
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

export async function addTextIndex({ query }, schema) {
  const page = fs.readFileSync(path.join(root, 'docs/scaling.md'), 'utf8');
  const [, statements] = page.match(/```sql\n(CREATE EXTENSION[^`]*);\n```/);

  for (const statement of statements.split(';')) await query(statement.replace('cuecard.', `${schema}.`));
}
