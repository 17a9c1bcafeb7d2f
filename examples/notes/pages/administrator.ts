import { randomBytes, scryptSync } from 'node:crypto';
import { definePage } from 'cuecard/installer';
import { databaseFile, withDatabase } from '../database.ts';

export default definePage({
  priority: 30,
  title: 'Administrator',
  fields: {
    email: { kind: 'text', label: 'Email', validate: 'required|email' },
    password: { kind: 'password', label: 'Password', hint: 'At least 12 characters.', validate: 'required|min:12' },
  },

  next({ email, password }, { database }) {
    const salt = randomBytes(16).toString('hex');
    const hash = `${salt}:${scryptSync(password, salt, 32).toString('hex')}`;

    withDatabase(databaseFile(database), (connection) =>
      connection.prepare("INSERT OR REPLACE INTO users VALUES (?, ?, 'admin')").run(email, hash),
    );
  },

  undo: (_values, { database }) =>
    withDatabase(databaseFile(database), (connection) => connection.exec('DELETE FROM users')),
});
