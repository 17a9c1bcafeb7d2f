import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits. Nobody can guess them, so a fast hash is enough to store them. */
export function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

export function digestOf(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** Compares in a time that says nothing about where the two differ. */
export function safeEqual(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(digestOf(given)), Buffer.from(digestOf(expected)));
}
