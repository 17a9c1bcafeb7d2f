import type { ClientBase, ClientConfig, Pool, PoolClient, QueryResult } from 'pg';
import { outsideRun } from '../../base/context.ts';
import type { PostgresAddress } from './address.ts';
import type { Driver } from './drivers.ts';
import { storeFailure } from './failures.ts';

export type Scalar = string | number | boolean | Uint8Array | null;
export type Parameter = Scalar | readonly Scalar[];

/** Runs statements. Each is prepared once on a connection. */
export interface Sql {
  all<Row>(text: string, ...values: Parameter[]): Promise<Row[]>;
  get<Row>(text: string, ...values: Parameter[]): Promise<Row | undefined>;
  /** Resolves to the number of rows that it changed. */
  run(text: string, ...values: Parameter[]): Promise<number>;
}

const POOL_SIZE = 10;
const CONNECT_TIMEOUT = 10_000;
/** A query times out after this many milliseconds, in case the server has vanished without closing the socket. */
const QUERY_TIMEOUT = 30_000;

/** Collects the parameters of a statement while it is built, and returns a `$n` placeholder for each. */
export class Values {
  readonly list: Parameter[] = [];

  add(value: Parameter, type = ''): string {
    return `$${this.list.push(value)}${type && `::${type}`}`;
  }
}

/** The process's connection pool. A connection is borrowed only briefly, so a waiting run holds none. */
export class Connection implements Sql {
  readonly address: PostgresAddress;
  readonly driver: Driver;
  readonly settings: ClientConfig;
  /** Once it is set, a write to a run is refused unless the store still has this check of its key. */
  keyCheck: Uint8Array | null = null;

  readonly #pool: Pool;
  readonly #names = new Map<string, string>();
  readonly #prepared = new WeakSet<ClientBase>();

  constructor(driver: Driver, address: PostgresAddress) {
    this.address = address;
    this.driver = driver;
    this.settings = {
      connectionString: address.connectionString,
      fallback_application_name: 'cuecard',
      connectionTimeoutMillis: CONNECT_TIMEOUT,
      query_timeout: QUERY_TIMEOUT,
      keepAlive: true,
    };
    this.#pool = this.createPool(POOL_SIZE);
  }

  /** Errors of idle clients are ignored: the pool replaces them, and a running statement reports its own failure. */
  createPool(max: number): Pool {
    return new this.driver.Pool({ ...this.settings, max, allowExitOnIdle: true })
      .on('error', () => {})
      .on('connect', (client) => client.on('error', () => {}));
  }

  all<Row>(text: string, ...values: Parameter[]): Promise<Row[]> {
    return this.withClient((client) => this.#sqlOn(client).all(text, ...values));
  }

  get<Row>(text: string, ...values: Parameter[]): Promise<Row | undefined> {
    return this.withClient((client) => this.#sqlOn(client).get(text, ...values));
  }

  run(text: string, ...values: Parameter[]): Promise<number> {
    return this.withClient((client) => this.#sqlOn(client).run(text, ...values));
  }

  /** Resolves to whether the statement changed or found a row. */
  async change(text: string, ...values: Parameter[]): Promise<boolean> {
    return (await this.run(text, ...values)) > 0;
  }

  async execute(text: string, ...values: Parameter[]): Promise<void> {
    await this.run(text, ...values);
  }

  /** Runs a query without preparing it, for one whose best plan depends on its values. */
  queryUnprepared<Row>(text: string, ...values: Parameter[]): Promise<Row[]> {
    return this.withClient(async (client) => (await client.query(text, values.map(storable))).rows);
  }

  /** Runs statements that are stored together or not at all. */
  transact<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.withClient(async (client) => {
      await client.query('BEGIN');
      const result = await work(this.#sqlOn(client));
      await client.query('COMMIT');

      return result;
    });
  }

  /** After a failure the connection is destroyed, which rolls back its transaction and frees its locks. */
  async withClient<Result>(work: (client: PoolClient) => Promise<Result>): Promise<Result> {
    let client: PoolClient | undefined;

    try {
      // Connect outside the run's async context, as the socket outlives the run that first needed it.
      client = await outsideRun(() => this.#pool.connect());
      if (!this.#prepared.has(client)) await this.#prepare(client);
      const result = await work(client);
      client.release();

      return result;
    } catch (error) {
      client?.release(true);
      throw storeFailure(this.address.location, error);
    }
  }

  close(): Promise<void> {
    return this.#pool.end();
  }

  /**
   * Sets up a new session. `synchronous_commit` makes commits durable whatever the server's default is. Sequential
   * scans are off, because a plan that was cached while a table was small would be kept as it grows.
   */
  async #prepare(client: PoolClient): Promise<void> {
    await client.query(`SET search_path = "${this.address.schema}";
      SET default_transaction_isolation = 'read committed';
      SET idle_in_transaction_session_timeout = '10s';
      SET jit = off;
      SET enable_seqscan = off;
      SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`);
    this.#prepared.add(client);
  }

  #sqlOn(client: PoolClient): Sql {
    const query = (text: string, values: Parameter[]): Promise<QueryResult> => {
      const name = this.#names.get(text) ?? `cuecard ${this.#names.size}`;
      this.#names.set(text, name);

      return client.query({ name, text, values: values.map(storable) });
    };

    return {
      all: async (text, ...values) => (await query(text, values)).rows,
      get: async (text, ...values) => (await query(text, values)).rows[0],
      run: async (text, ...values) => (await query(text, values)).rowCount ?? 0,
    };
  }
}

/** PostgreSQL's text cannot hold a NUL, so it is replaced. Data that must keep NULs is stored as JSON. */
function storable(value: Parameter): unknown {
  if (Array.isArray(value)) return value.map(storable);

  return typeof value === 'string' && value.includes('\0') ? value.replaceAll('\0', '\ufffd') : value;
}
