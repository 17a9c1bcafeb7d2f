// Splits a request's path into the base path at which the console is mounted, and the rest.
import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { Incoming } from './node.ts';

export interface MountPoint {
  /** The path of the console, without a slash at its end. Empty at the root, or if it is unknown. */
  base: string;
  /** The rest, still encoded. Empty for the base without its slash. */
  path: string;
  /** Whether a proxy has stripped the base, so that it is unknown if the browser's URL ends in a slash. */
  isBaseStripped: boolean;
}

/** Only characters that are safe in a cookie, in HTML and in a redirect. */
const PLAIN_PATH = /^(\/[\w.~%@:+=,-]+)*$/;

/** A base path with a slash at its start, and none at its end. */
export function readBasePath(given: string, code: 'config_invalid' | 'input_invalid'): string {
  const path = `/${given.replace(/^\//, '')}`.replace(/\/$/, '').replace(/[^\0-\x7f]+/g, encodeURI);
  if (PLAIN_PATH.test(path) && !/\/\.\.?(\/|$)/.test(path)) return path;

  throw new CuecardError(code, `${quote(given)} cannot be a base path. Give a plain path, such as /tools.`);
}

export function mountPointOf(request: Request, incoming: Incoming | undefined, basePath: string): MountPoint {
  const { pathname } = new URL(request.url);
  const { prefix, rest } = splitHostPrefix(pathname, incoming);
  const whole = prefix + rest;

  const given = [basePath, prefix + basePath].find((base) => basePath && `${whole}/`.startsWith(`${base}/`));
  if (given) return { base: given, path: whole.slice(given.length), isBaseStripped: false };

  return { base: prefix || basePath, path: rest, isBaseStripped: !prefix && basePath !== '' };
}

/** A router such as Express strips its prefix from the URL, but leaves the whole path on Node's request. */
function splitHostPrefix(path: string, incoming: Incoming | undefined): { prefix: string; rest: string } {
  const original = URL.parse(`http://host${incoming?.originalUrl ?? incoming?.url ?? path}`)?.pathname ?? path;
  const rest = path === '/' && !original.endsWith('/') ? '' : path;
  const prefix = original.slice(0, original.length - rest.length);

  return original.endsWith(rest) && PLAIN_PATH.test(prefix) ? { prefix, rest } : { prefix: '', rest: path };
}
