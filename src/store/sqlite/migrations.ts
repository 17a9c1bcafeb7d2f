import { CuecardError } from '../../base/errors.ts';
import { tooNew } from '../failures.ts';
import type { Database } from './driver.ts';

/** Marks a file as ours. It is "Cuec" in ASCII. */
const APPLICATION_ID = 0x43756563;

/** The nth migration leads to format version n. Never change a released one. */
const MIGRATIONS = [
  `CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    command TEXT NOT NULL,
    description TEXT NOT NULL,
    status TEXT NOT NULL,
    origin TEXT NOT NULL,
    holder TEXT,
    epoch INTEGER NOT NULL,
    last_event INTEGER NOT NULL,
    idempotent TEXT NOT NULL,
    recoveries INTEGER NOT NULL,
    failures INTEGER NOT NULL,
    output_size INTEGER NOT NULL,
    idempotency_key TEXT,
    current_step TEXT,
    failed_at_step TEXT,
    cancelled_at_step TEXT,
    exit_code INTEGER,
    started_at TEXT NOT NULL,
    finished_at TEXT,
    expires_at TEXT,
    due_at TEXT,
    starter TEXT NOT NULL,
    created_by TEXT NOT NULL,
    input TEXT NOT NULL,
    error TEXT NOT NULL,
    steps TEXT NOT NULL,
    prompt TEXT NOT NULL,
    context TEXT NOT NULL,
    result TEXT NOT NULL,
    stack TEXT
  ) STRICT;
  CREATE INDEX runs_by_status ON runs (status, id);
  CREATE INDEX runs_by_command ON runs (command, id);
  CREATE INDEX runs_by_command_and_status ON runs (command, status, id);
  CREATE INDEX runs_by_origin ON runs (origin, id);
  CREATE INDEX runs_by_user ON runs ((created_by ->> 'name') COLLATE NOCASE, id);
  CREATE INDEX runs_by_starter ON runs (starter, id, command);
  CREATE INDEX runs_by_starter_and_status ON runs (starter, status, id);
  CREATE INDEX runs_awaiting_approval ON runs (id) WHERE prompt ->> 'kind' = 'approval';
  CREATE INDEX runs_by_holder ON runs (holder) WHERE holder IS NOT NULL;
  CREATE INDEX runs_in_queue ON runs (due_at, id, command) WHERE status = 'queued' AND holder IS NULL;
  CREATE INDEX runs_by_expiry ON runs (expires_at) WHERE expires_at IS NOT NULL;
  CREATE UNIQUE INDEX runs_by_idempotency_key ON runs (idempotency_key) WHERE idempotency_key IS NOT NULL;

  CREATE TABLE searched (
    number INTEGER PRIMARY KEY,
    run_id TEXT NOT NULL UNIQUE REFERENCES runs ON DELETE CASCADE,
    text TEXT NOT NULL
  ) STRICT;
  CREATE VIRTUAL TABLE searched_index USING fts5 (
    text, content = searched, content_rowid = number, columnsize = 0, tokenize = 'trigram case_sensitive 1'
  );
  INSERT INTO searched_index (searched_index, rank) VALUES ('secure-delete', 1);
  CREATE TRIGGER searched_added AFTER INSERT ON searched BEGIN
    INSERT INTO searched_index (rowid, text) VALUES (new.number, new.text);
  END;
  CREATE TRIGGER searched_changed AFTER UPDATE ON searched BEGIN
    INSERT INTO searched_index (searched_index, rowid, text) VALUES ('delete', old.number, old.text);
    INSERT INTO searched_index (rowid, text) VALUES (new.number, new.text);
  END;
  CREATE TRIGGER searched_removed AFTER DELETE ON searched BEGIN
    INSERT INTO searched_index (searched_index, rowid, text) VALUES ('delete', old.number, old.text);
  END;

  CREATE TABLE steps (
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL,
    started_at TEXT NOT NULL,
    finished_at TEXT,
    output TEXT NOT NULL,
    PRIMARY KEY (run_id, name)
  ) STRICT;

  CREATE TABLE events (
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    number INTEGER NOT NULL,
    type TEXT NOT NULL,
    is_landmark INTEGER NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (run_id, number)
  ) STRICT;
  CREATE INDEX landmarks ON events (run_id, number, type) WHERE is_landmark;

  CREATE TABLE deciders (
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    identity TEXT NOT NULL,
    PRIMARY KEY (run_id, identity)
  ) STRICT;
  CREATE INDEX deciders_by_identity ON deciders (identity, run_id);

  CREATE TABLE journal (
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    number INTEGER NOT NULL,
    sealed BLOB NOT NULL,
    PRIMARY KEY (run_id, number)
  ) STRICT;

  CREATE TABLE files (
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    id TEXT NOT NULL,
    prompt_id TEXT,
    name TEXT NOT NULL,
    size INTEGER NOT NULL,
    PRIMARY KEY (run_id, id)
  ) STRICT;

  CREATE TABLE workers (
    id TEXT PRIMARY KEY,
    host TEXT NOT NULL,
    pid INTEGER NOT NULL,
    started TEXT NOT NULL,
    heartbeat_at TEXT NOT NULL,
    takes_runs INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE schedules (
    name TEXT PRIMARY KEY,
    cron TEXT NOT NULL,
    time_zone TEXT NOT NULL,
    next_at TEXT,
    skipped TEXT NOT NULL
  ) STRICT;

  CREATE TABLE locks (
    name TEXT PRIMARY KEY,
    token TEXT NOT NULL,
    worker TEXT NOT NULL,
    run_id TEXT
  ) STRICT;

  CREATE TABLE messages (
    id TEXT PRIMARY KEY,
    worker TEXT NOT NULL,
    request BLOB,
    reply BLOB
  ) STRICT;

  CREATE TABLE module_migrations (
    module TEXT NOT NULL,
    name TEXT NOT NULL,
    ran_at TEXT NOT NULL,
    PRIMARY KEY (module, name)
  ) STRICT;

  CREATE TABLE accounts (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    roles TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    created_at TEXT NOT NULL
  ) STRICT;

  CREATE TABLE tokens (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    hash TEXT NOT NULL UNIQUE,
    owner TEXT REFERENCES accounts ON DELETE CASCADE,
    roles TEXT NOT NULL,
    created_at TEXT NOT NULL,
    expires_at TEXT
  ) STRICT;

  CREATE TABLE sessions (
    hash TEXT PRIMARY KEY,
    user TEXT NOT NULL,
    basis TEXT NOT NULL,
    expires_at TEXT NOT NULL
  ) STRICT;

  CREATE TABLE attempts (
    key TEXT PRIMARY KEY,
    count INTEGER NOT NULL,
    expires_at TEXT NOT NULL
  ) STRICT;
  CREATE INDEX attempts_by_expiry ON attempts (expires_at);

  CREATE TABLE outbox (
    id TEXT PRIMARY KEY,
    receiver TEXT NOT NULL,
    body TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    due_at TEXT NOT NULL
  ) STRICT;
  CREATE INDEX outbox_by_receiver ON outbox (receiver, due_at);`,

  `ALTER TABLE runs ADD COLUMN attempts TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE runs ADD COLUMN given_input TEXT NOT NULL DEFAULT 'null';
  ALTER TABLE runs ADD COLUMN cancelled_by TEXT NOT NULL DEFAULT 'null';

  -- SQLite reads through a large value to reach the columns after it, and rewrites it with every change to its row.
  CREATE TABLE run_values (
    run_id TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    context TEXT NOT NULL DEFAULT '{}',
    result TEXT NOT NULL DEFAULT 'null'
  ) STRICT;
  INSERT INTO run_values SELECT id, context, result FROM runs WHERE context != '{}' OR result != 'null';
  ALTER TABLE runs DROP COLUMN context;
  ALTER TABLE runs DROP COLUMN result;
  CREATE TABLE store (key_check BLOB NOT NULL, earlier_keys BLOB) STRICT;
  ALTER TABLE workers ADD COLUMN slots INTEGER NOT NULL DEFAULT 0;
  CREATE INDEX runs_after_crashes ON runs (recoveries, id) WHERE status = 'queued' AND recoveries > 1;

  ALTER TABLE runs ADD COLUMN later_prompts TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE runs ADD COLUMN later_approver_roles TEXT;
  ALTER TABLE runs ADD COLUMN waits TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE runs ADD COLUMN callbacks TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE runs ADD COLUMN wake_at TEXT;
  ALTER TABLE runs ADD COLUMN batches TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE runs ADD COLUMN failed_items INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE runs ADD COLUMN parent_id TEXT;
  ALTER TABLE runs ADD COLUMN depth INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE runs ADD COLUMN root_command TEXT;
  ALTER TABLE runs ADD COLUMN rollback TEXT;
  ALTER TABLE runs ADD COLUMN rollback_mode TEXT;
  ALTER TABLE runs ADD COLUMN rollback_error TEXT NOT NULL DEFAULT 'null';
  ALTER TABLE runs ADD COLUMN undo_steps TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE runs ADD COLUMN rollback_from TEXT;
  ALTER TABLE runs ADD COLUMN ends_as TEXT;
  CREATE INDEX runs_by_parent ON runs (parent_id, id) WHERE parent_id IS NOT NULL;
  CREATE INDEX runs_asleep ON runs (wake_at, id, command) WHERE status = 'waiting' AND holder IS NULL AND wake_at IS NOT NULL;
  CREATE INDEX runs_at_prompt ON runs (id) WHERE status = 'waiting' AND prompt <> 'null';
  DROP INDEX runs_awaiting_approval;
  CREATE INDEX runs_awaiting_approval ON runs (id) WHERE prompt ->> 'kind' = 'approval' OR later_approver_roles IS NOT NULL;

  ALTER TABLE workers ADD COLUMN url TEXT;
  ALTER TABLE locks ADD COLUMN keep TEXT;
  CREATE INDEX locks_by_run ON locks (run_id);
  CREATE INDEX locks_by_worker ON locks (worker) WHERE keep IS NULL;

  CREATE TABLE wakeups (run_id TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE) STRICT, WITHOUT ROWID;

  CREATE TABLE batches (
    id INTEGER PRIMARY KEY,
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    batch TEXT NOT NULL,
    UNIQUE (run_id, batch)
  ) STRICT;

  CREATE TABLE items (
    batch_id INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    number INTEGER NOT NULL,
    digest TEXT NOT NULL,
    key TEXT NOT NULL,
    status TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    round INTEGER NOT NULL,
    message TEXT,
    child_id TEXT,
    PRIMARY KEY (batch_id, number)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX items_by_digest ON items (batch_id, digest);
  CREATE INDEX items_by_status ON items (batch_id, status, number);`,
];

export const FORMAT_VERSION = MIGRATIONS.length;

/** The format version of a database: 0 if it is empty. One that is not ours, or too new, is refused. */
export function readVersion(database: Database, file: string): number {
  const { version, owner, tables } = database
    .prepare(
      `SELECT user_version AS version, application_id AS owner, (SELECT count(*) FROM sqlite_schema) AS tables
       FROM pragma_user_version, pragma_application_id`,
    )
    .get() as { version: number; owner: number; tables: number };

  if (owner !== APPLICATION_ID && (owner !== 0 || tables > 0)) {
    const problem = `${file} is another program's database, so it was left as it is.`;
    throw new CuecardError('store_failed', `${problem} Point CUECARD_DATABASE at a file of its own.`);
  }
  if (version > FORMAT_VERSION) throw tooNew(file, version, FORMAT_VERSION);

  return version;
}

/**
 * Brings a database up to date. The version is read again under the write lock, as others may be starting too. If it
 * throws, close the database, which rolls it back.
 */
export function migrate(database: Database, file: string): void {
  database.exec('BEGIN IMMEDIATE');
  for (const migration of MIGRATIONS.slice(readVersion(database, file))) database.exec(migration);
  database.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FORMAT_VERSION}; COMMIT`);
}
