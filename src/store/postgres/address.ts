import { CuecardError } from '../../base/errors.ts';

export interface PostgresAddress {
  /** For the driver. It may hold a password. */
  connectionString: string;
  schema: string;
  /** The schema of graphile-worker's tables. */
  queueSchema: string;
  /** For messages, without the login. */
  location: string;
}

const DEFAULT_SCHEMA = 'cuecard';

/** No message repeats the URL, because it may hold a password. */
export function readAddress(given: string): PostgresAddress {
  // The URL of a Unix socket has a user but no host, which URL cannot parse. Insert a dummy host.
  const parsable = given.replace(/^(\w+:\/\/[^/?#]*@)\//, '$1localhost/');
  if (!URL.canParse(parsable) || parsable.includes('#')) {
    const form = 'postgres://user:password@host:5432/database';
    throw new CuecardError(
      'store_failed',
      `CUECARD_DATABASE is not a valid URL. Write ${form}, with any / ? # or @ in the password percent-encoded.`,
    );
  }

  const { host, pathname, searchParams } = new URL(parsable);
  const schema = searchParams.get('schema') ?? DEFAULT_SCHEMA;
  if (!/^[a-z_][a-z\d_]{0,49}$/.test(schema) || /^(pg_|public$)/.test(schema)) {
    const rule = 'up to 50 lower-case letters, digits and underscores, and not "public"';
    throw new CuecardError('store_failed', `The schema in CUECARD_DATABASE must be one of its own: ${rule}.`);
  }

  return {
    connectionString: given,
    schema,
    queueSchema: `${schema}_queue`,
    location: `postgres://${host}${pathname.replace(/.*@/, '/')}${schema === DEFAULT_SCHEMA ? '' : `?schema=${schema}`}`,
  };
}
