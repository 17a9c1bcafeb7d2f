import { timeIn } from '../../base/clock.ts';
import type {
  AccountTable,
  AttemptTable,
  SessionRow,
  SessionTable,
  TokenTable,
} from '../../run/model/access-tables.ts';
import type { Connection } from './connection.ts';

export function accountTable(sql: Connection): AccountTable {
  const select = 'SELECT id, name, roles, password_hash AS "passwordHash", created_at AS "createdAt" FROM accounts';
  const insert = 'INSERT INTO accounts VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING';

  return {
    add: ({ id, name, roles, passwordHash, createdAt }) => sql.change(insert, id, name, roles, passwordHash, createdAt),
    find: (id) => sql.get(`${select} WHERE id = $1`, id),
    findByName: (name) => sql.get(`${select} WHERE name = $1`, name),
    hasAny: () => sql.change('SELECT FROM accounts LIMIT 1'),
    list: () => sql.all(`${select} ORDER BY name`),
    setRoles: (id, roles) => sql.execute('UPDATE accounts SET roles = $2 WHERE id = $1', id, roles),
    async setPassword(id, passwordHash) {
      const update = 'UPDATE accounts SET password_hash = $2 WHERE id = $1';
      await sql.run(`WITH revoked AS (DELETE FROM tokens WHERE owner = $1) ${update}`, id, passwordHash);
    },
    remove: (id) => sql.execute('DELETE FROM accounts WHERE id = $1', id),
  };
}

export function tokenTable(sql: Connection): TokenTable {
  const select =
    'SELECT id, name, hash, owner, roles, created_at AS "createdAt", expires_at AS "expiresAt" FROM tokens';
  const insert = 'INSERT INTO tokens VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING';

  return {
    add: ({ id, name, hash, owner, roles, createdAt, expiresAt }) =>
      sql.change(insert, id, name, hash, owner, roles, createdAt, expiresAt),
    find: (hash, now) => sql.get(`${select} WHERE hash = $1 AND (expires_at IS NULL OR expires_at > $2)`, hash, now),
    list: () => sql.all(`${select} ORDER BY name`),
    remove: (name) => sql.change('DELETE FROM tokens WHERE name = $1', name),
  };
}

export function sessionTable(sql: Connection): SessionTable {
  return {
    async add({ hash, user, basis, expiresAt }) {
      await sql.run('DELETE FROM sessions WHERE expires_at <= $1', timeIn(0));
      await sql.run('INSERT INTO sessions VALUES ($1, $2, $3, $4)', hash, JSON.stringify(user), basis, expiresAt);
    },
    async find(hash, now) {
      const query = `SELECT hash, actor AS "user", basis, expires_at AS "expiresAt" FROM sessions
        WHERE hash = $1 AND expires_at > $2`;
      const session = await sql.get<Omit<SessionRow, 'user'> & { user: string }>(query, hash, now);

      return session && { ...session, user: JSON.parse(session.user) };
    },
    remove: (hash) => sql.change('DELETE FROM sessions WHERE hash = $1', hash),
  };
}

export function attemptTable(sql: Connection): AttemptTable {
  const countOf = async (text: string, ...values: string[]): Promise<number> =>
    (await sql.get<{ count: number }>(text, ...values))?.count ?? 0;
  const add = `INSERT INTO attempts VALUES ($1, 1, $2)
    ON CONFLICT (key) DO UPDATE SET count = attempts.count + 1 RETURNING count`;

  return {
    count: (key, now) => countOf('SELECT count FROM attempts WHERE key = $1 AND expires_at > $2', key, now),
    async add(key, now, expiresAt) {
      await sql.run('DELETE FROM attempts WHERE expires_at <= $1', now);

      return countOf(add, key, expiresAt);
    },
    forgive: (key) => sql.execute('UPDATE attempts SET count = count - 1 WHERE key = $1 AND count > 0', key),
  };
}
