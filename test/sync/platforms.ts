// Installations of an application, each with a database and a port of its own.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { expect, inject, onTestFinished } from 'vitest';
import { queryMariadb } from '../../scripts/mariadb.js';
import { freePort } from '../../scripts/postgres.js';
import { openSqlite } from '../../scripts/sqlite.js';
import { createPostgresDatabase } from '../support/databases.ts';
import { describeWith } from '../support/programs.ts';
import { createProject, scratchFolder } from '../support/project.ts';

export const KINDS = ['sqlite', 'postgres', 'mariadb'];
const SERIALS = {
  sqlite: 'INTEGER PRIMARY KEY',
  postgres: 'serial PRIMARY KEY',
  mariadb: 'int AUTO_INCREMENT PRIMARY KEY',
};

export const USERS = 'CREATE TABLE users (id SERIAL, uuid varchar(40) UNIQUE, email varchar(100), role varchar(20))';

export function sqliteDatabase(content = '') {
  const location = path.join(scratchFolder(), 'app.db');
  fs.writeFileSync(location, content);

  const driver = openSqlite(location, { timeout: 20_000 });
  driver.pragma('journal_mode = WAL');
  onTestFinished(() => void driver.close());

  async function query(text) {
    const statement = driver.prepare(text);

    return statement.columns().length > 0 ? statement.all() : void statement.run();
  }

  return { kind: 'sqlite', location, query };
}

/** Declares a suite on the shared servers. `open(kind)` gives an empty database, whose `connect()` gives another session. */
export function describeWithDatabases(title, suite) {
  const open = (kind) => ({ sqlite: sqliteDatabase, postgres: postgresDatabase, mariadb: mariadbDatabase })[kind]();

  describeWith('postgresql', title, () => describeWith('mariadb', 'on real databases', () => suite({ open })));
}

export async function postgresDatabase(serverUrl) {
  const { url } = await createPostgresDatabase(serverUrl);
  const connect = () => connectPostgres(url);

  return { kind: 'postgres', location: url, connect, query: await connect() };
}

async function mariadbDatabase() {
  const name = `app_${randomBytes(6).toString('hex')}`;
  await queryMariadb(inject('mariadb'), `CREATE DATABASE ${name}`);
  const location = `${inject('mariadb')}/${name}`;
  const connect = () => connectMariadb(location);

  return { kind: 'mariadb', location, connect, query: await connect() };
}

async function connectPostgres(location) {
  const client = new pg.Client(location).on('error', () => {});
  await client.connect();
  onTestFinished(() => client.end());

  return async (text) => (await client.query(text)).rows;
}

async function connectMariadb(uri) {
  const connection = await mysql.createConnection({ uri, dateStrings: true });
  onTestFinished(() => connection.destroy());

  return async (text) => (await connection.query(text))[0];
}

/** `sync` is the rest of its config, as code. In `schema`, SERIAL stands for an auto-increment primary key. */
export async function createPlatform(name, { sync, schema = [USERS], database = sqliteDatabase(), files = {} }) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const configFor = (code) =>
    `import { defineConfig } from 'cuecard';
    export default defineConfig({ sync: { platform: '${name}', url: '${url}', database: '${database.location}', ${code} } });`;
  const project = createProject({ 'cuecard.config.js': configFor(sync), ...files });

  async function sql(...statements) {
    let rows = [];
    for (const text of statements) rows = await database.query(text.replace('SERIAL', SERIALS[database.kind]));

    return rows;
  }

  /** Runs a command that must succeed. */
  async function cli(...args) {
    const result = await project.run(args);
    expect(result.code, result.stderr).toBe(0);

    return result;
  }

  const platform = {
    ...project,
    name,
    url,
    database,
    sql,
    cli,
    server: undefined,
    json: async (...args) => JSON.parse((await cli(...args, '--json')).stdout),
    /** Each row as its values with spaces between them. */
    lines: async (text) => (await sql(text)).map((row) => Object.values(row).map(String).join(' ')),
    users: () => platform.lines('SELECT uuid, email FROM users ORDER BY uuid'),
    configure: (code) => project.write('cuecard.config.js', configFor(code)),
    api: (method, route, body) => platform.server.request(method, `/modules/sync${route}`, body),
    status: async () => (await platform.api('GET', '/syncs')).body.syncs[0],
    async serve(flags) {
      platform.server = await project.serve(port, flags);
      return platform;
    },
    stop: (signal) => platform.server.kill(signal),
  };

  await sql(...schema);
  return platform;
}

/** Registers two running platforms with each other, and resolves to their secret. `via` is where the first finds the second. */
export async function link(one, other, via = other.url) {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  await expectOk(one.api('POST', '/platforms', { name: other.name, url: via, secret }));
  await expectOk(other.api('POST', '/platforms', { name: one.name, url: one.url, secret }));

  return secret;
}

export async function expectOk(pending) {
  const { status, body } = await pending;
  expect(status, JSON.stringify(body)).toBeLessThan(300);

  return body;
}

export const addSync = (source, target, terms = {}) =>
  expectOk(source.api('POST', '/syncs', { table: 'users', target: target.name, ...terms }));

/** A running, linked pair: `hq` may send `users`, and `shop` receives them. */
export async function createPair(ofSource = {}, ofTarget = {}) {
  const hq = await createPlatform('hq', { sync: "send: ['users']", ...ofSource });
  const shop = await createPlatform('shop', { sync: "receive: ['users']", schema: ofSource.schema, ...ofTarget });
  await Promise.all([hq.serve(), shop.serve()]);

  return { hq, shop, secret: await link(hq, shop) };
}

export const insertUsers = (...uuids) =>
  `INSERT INTO users (uuid, email) VALUES ${uuids.map((uuid) => `('${uuid}', '${uuid}@example.com')`).join()}`;
export const usersOf = (...uuids) => uuids.map((uuid) => `${uuid} ${uuid}@example.com`);

/** Until all that a platform sends has been delivered or set aside. */
export async function caughtUp(platform) {
  const pending = async () => {
    const { syncs } = (await platform.api('GET', '/syncs')).body;

    return syncs.filter(({ backlog, status }) => backlog > 0 || status === 'copying');
  };

  await expect.poll(pending, { timeout: 50_000 }).toEqual([]);
}

export async function triggersOf({ database, sql }) {
  const rows = await sql(
    {
      sqlite: "SELECT name FROM sqlite_master WHERE type = 'trigger'",
      postgres: 'SELECT tgname FROM pg_trigger WHERE NOT tgisinternal',
      mariadb: 'SHOW TRIGGERS',
    }[database.kind],
  );

  return rows.length;
}
