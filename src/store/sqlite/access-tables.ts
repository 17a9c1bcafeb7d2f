import type {
  AccountRow,
  AccountTable,
  AttemptTable,
  SessionRow,
  SessionTable,
  TokenRow,
  TokenTable,
} from '../../run/model/access-tables.ts';
import type { Connection } from './connection.ts';

type Stored<Row, Field extends keyof Row> = Omit<Row, Field> & Record<Field, string>;

export function accountTable(sql: Connection): AccountTable {
  const select = 'SELECT id, name, roles, password_hash AS passwordHash, created_at AS createdAt FROM accounts';
  const rows = (rest: string, ...values: string[]): AccountRow[] =>
    sql
      .all<Stored<AccountRow, 'roles'>>(`${select} ${rest}`, ...values)
      .map((row) => ({ ...row, roles: JSON.parse(row.roles) }));
  const insert = 'INSERT INTO accounts VALUES (?, ?, ?, ?, ?) ON CONFLICT (name) DO NOTHING';

  return {
    add: ({ id, name, roles, passwordHash, createdAt }) =>
      sql.change(insert, id, name, JSON.stringify(roles), passwordHash, createdAt),
    find: (id) => sql.read(() => rows('WHERE id = ?', id)[0]),
    findByName: (name) => sql.read(() => rows('WHERE name = ?', name)[0]),
    hasAny: () => sql.read(() => rows('LIMIT 1').length > 0),
    list: () => sql.read(() => rows('ORDER BY name')),
    setRoles: (id, roles) => sql.execute('UPDATE accounts SET roles = ? WHERE id = ?', JSON.stringify(roles), id),
    setPassword: (id, passwordHash) =>
      sql.write(() => {
        sql.run('UPDATE accounts SET password_hash = ? WHERE id = ?', passwordHash, id);
        sql.run('DELETE FROM tokens WHERE owner = ?', id);
      }),
    remove: (id) => sql.execute('DELETE FROM accounts WHERE id = ?', id),
  };
}

export function tokenTable(sql: Connection): TokenTable {
  const select = 'SELECT id, name, hash, owner, roles, created_at AS createdAt, expires_at AS expiresAt FROM tokens';
  const rows = (rest: string, ...values: string[]): TokenRow[] =>
    sql
      .all<Stored<TokenRow, 'roles'>>(`${select} ${rest}`, ...values)
      .map((row) => ({ ...row, roles: JSON.parse(row.roles) }));
  const insert = 'INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (name) DO NOTHING';

  return {
    add: ({ id, name, hash, owner, roles, createdAt, expiresAt }) =>
      sql.change(insert, id, name, hash, owner, JSON.stringify(roles), createdAt, expiresAt),
    find: (hash, now) =>
      sql.read(() => rows('WHERE hash = ? AND (expires_at IS NULL OR expires_at > ?)', hash, now)[0]),
    list: () => sql.read(() => rows('ORDER BY name')),
    remove: (name) => sql.change('DELETE FROM tokens WHERE name = ?', name),
  };
}

export function sessionTable(sql: Connection): SessionTable {
  return {
    add: ({ hash, user, basis, expiresAt }) =>
      sql.write(() => {
        sql.run('DELETE FROM sessions WHERE expires_at <= ?', new Date().toISOString());
        sql.run('INSERT INTO sessions VALUES (?, ?, ?, ?)', hash, JSON.stringify(user), basis, expiresAt);
      }),
    async find(hash, now) {
      const query = 'SELECT hash, user, basis, expires_at AS expiresAt FROM sessions WHERE hash = ? AND expires_at > ?';
      const session = await sql.readOne<Stored<SessionRow, 'user'>>(query, hash, now);

      return session && { ...session, user: JSON.parse(session.user) };
    },
    remove: (hash) => sql.change('DELETE FROM sessions WHERE hash = ?', hash),
  };
}

export function attemptTable(sql: Connection): AttemptTable {
  const count = (key: string, now: string): number =>
    sql.get<{ count: number }>('SELECT count FROM attempts WHERE key = ? AND expires_at > ?', key, now)?.count ?? 0;

  return {
    count: (key, now) => sql.read(() => count(key, now)),
    add: (key, now, expiresAt) =>
      sql.write(() => {
        sql.run('DELETE FROM attempts WHERE expires_at <= ?', now);
        sql.run('INSERT INTO attempts VALUES (?, 1, ?) ON CONFLICT DO UPDATE SET count = count + 1', key, expiresAt);

        return count(key, now);
      }),
    forgive: (key) => sql.execute('UPDATE attempts SET count = count - 1 WHERE key = ? AND count > 0', key),
  };
}
