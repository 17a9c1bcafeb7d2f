import fs from 'node:fs';
import { definePage } from 'cuecard/installer';
import { databaseFile, withDatabase } from '../database.ts';

export default definePage({
  priority: 20,
  title: 'Database',
  description: 'A SQLite file is created in the storage folder.',
  fields: {
    database: { kind: 'text', label: 'Database name', default: 'notes', validate: 'required|alpha_dash' },
    samples: { kind: 'checkbox', label: 'Add a first note', default: true },
    firstNote: ({ samples, siteName }) =>
      samples === true && { kind: 'text', label: 'First note', default: `Welcome to ${siteName}` },
  },

  next({ database, firstNote }, _allValues, io) {
    const file = databaseFile(database);
    if (fs.existsSync(file)) return { database: `${file} exists already. Choose another name.` };

    fs.mkdirSync('storage', { recursive: true });
    withDatabase(file, (connection) => {
      connection.exec(
        'CREATE TABLE users (email TEXT PRIMARY KEY, password TEXT, role TEXT); CREATE TABLE notes (text TEXT)',
      );
      if (firstNote) connection.prepare('INSERT INTO notes VALUES (?)').run(firstNote);
    });

    return io.info(`Created ${file}`);
  },

  undo: ({ database }) => fs.rmSync(databaseFile(database), { force: true }),
});
