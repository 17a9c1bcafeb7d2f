import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** Each hash takes 32 MB. A stored hash records its own cost, so this can be raised. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const MIN_LENGTH = 12;
const MAX_LENGTH = 1024;

/** What is wrong with a new password. Undefined if nothing is. */
export function passwordProblem(password: string): string | undefined {
  const { length } = [...password];

  return length < MIN_LENGTH || length > MAX_LENGTH
    ? `A password needs ${MIN_LENGTH} to ${MAX_LENGTH} characters.`
    : undefined;
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url');
  const key = await derive(password, salt, COST);

  return ['scrypt', COST.N, COST.r, COST.p, salt, key.toString('base64url')].join('$');
}

/** Without a hash it does the same work, so that the time does not tell whether an account exists. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  if (hash === undefined) return hashPassword(password).then(() => false);

  const [, N, r, p, salt = '', key = ''] = hash.split('$');
  const given = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });

  return timingSafeEqual(given, Buffer.from(key, 'base64url'));
}

/** Keyboards differ in how they encode an accent, so the text is normalised. */
function derive(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const options = { ...cost, maxmem: 256 * cost.N * cost.r };
    scrypt(password.normalize('NFKC'), salt, 32, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}
