// Which part of a request's path leads to the console, and which part is the console's own.
import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../output/wording.ts';
import type { Incoming } from './node.ts';

export interface Place {
  /** The path of the console, without a slash at its end. Empty at the root, or where nobody has told. */
  base: string;
  /** The rest, still encoded. Empty for the base without its slash. */
  path: string;
  /** Whether the base was cut off out of sight, so that the browser may be there with or without the slash. */
  isBaseUnseen: boolean;
}

/** Nothing in it has a meaning in a cookie, in markup or as the start of another address. */
const PLAIN_PATH = /^(\/[\w.~%@:+=,-]+)*$/;

/** A base path with a slash at its start, and none at its end. */
export function readBasePath(given: string, code: 'config_invalid' | 'input_invalid'): string {
  const path = `/${given.replace(/^\//, '')}`.replace(/\/$/, '').replace(/[^\0-\x7f]+/g, encodeURI);
  if (PLAIN_PATH.test(path) && !/\/\.\.?(\/|$)/.test(path)) return path;

  throw new CuecardError(code, `${quote(given)} cannot be a base path. Give a plain path, such as /tools.`);
}

export function placeOf(request: Request, incoming: Incoming | undefined, basePath: string): Place {
  const { pathname } = new URL(request.url);
  const { prefix, rest } = cutByHost(pathname, incoming);
  const whole = prefix + rest;

  const given = [basePath, prefix + basePath].find((base) => basePath && `${whole}/`.startsWith(`${base}/`));
  if (given) return { base: given, path: whole.slice(given.length), isBaseUnseen: false };

  return { base: prefix || basePath, path: rest, isBaseUnseen: !prefix && basePath !== '' };
}

/** A router in this process leaves the whole path on Node's request. */
function cutByHost(path: string, incoming: Incoming | undefined): { prefix: string; rest: string } {
  const original = URL.parse(`http://host${incoming?.originalUrl ?? incoming?.url ?? path}`)?.pathname ?? path;
  const rest = path === '/' && !original.endsWith('/') ? '' : path;
  const prefix = original.slice(0, original.length - rest.length);

  return original.endsWith(rest) && PLAIN_PATH.test(prefix) ? { prefix, rest } : { prefix: '', rest: path };
}
