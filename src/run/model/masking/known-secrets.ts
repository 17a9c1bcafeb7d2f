// The secrets of all runs of this process. Runs share services and `process.env`, so one may print another's secret.

/** A text of this length does not turn up by chance, and cannot be guessed by trying. */
export const DISTINCTIVE_LENGTH = 8;

const MOST_SECRETS = 10_000;
const MOST_CHARACTERS = 1_000_000;

/** The secrets in the order of their last use. */
const byUse = new Set<string>();
let characters = 0;
let listed: string[] = [];

/** The list grows, and is replaced by another when some are forgotten. */
export function knownSecrets(): readonly string[] {
  return listed;
}

export function rememberSecret(secret: string): void {
  if (secret.trim().length < DISTINCTIVE_LENGTH || secret.length > MOST_CHARACTERS / 2) return;

  if (!byUse.delete(secret)) {
    characters += secret.length;
    listed.push(secret);
  }
  byUse.add(secret);
  if (byUse.size > MOST_SECRETS || characters > MOST_CHARACTERS) forgetOldest();
}

/** Forgets many at once, as the index of the rest is then built anew. */
function forgetOldest(): void {
  const environment = Object.values(process.env).join('\n');

  for (const secret of byUse) {
    if (byUse.size <= MOST_SECRETS / 2 && characters <= MOST_CHARACTERS / 2) break;
    if (environment.includes(secret)) continue;

    byUse.delete(secret);
    characters -= secret.length;
  }
  listed = [...byUse];
}

/** Every piece of text in a value that is to be concealed. */
export function textsIn(value: unknown, seen = new Set<unknown>()): string[] {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') return [String(value)];
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];

  seen.add(value);
  if (value instanceof URL) return [value.href];
  if (value instanceof Date) return [String(value.toJSON())];
  if (Buffer.isBuffer(value)) return [value.toString(), value.toString('hex'), value.toString('base64')];
  if (ArrayBuffer.isView(value)) return [];

  const members = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
  return members.flatMap((member) => textsIn(member, seen));
}
