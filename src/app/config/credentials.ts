import { attempt } from '../../base/errors.ts';
import { DISTINCTIVE_LENGTH } from '../../run/model/masking/known-secrets.ts';
import type { Config } from './config.ts';
import type { Env } from './environment.ts';

/** What Cuecard itself signs in and encrypts with. Programs inherit most of it in their environment. */
export function credentialsOf({ sync, webhooks = [] }: Config, env: Env): string[] {
  const urls = [env.CUECARD_DATABASE, sync?.database, ...webhooks.map((webhook) => webhook?.url)];
  const variables = [env.CUECARD_KEY, env.CUECARD_NEW_KEY, env.CUECARD_TOKEN].map((value) => value?.trim() ?? '');
  const { PGPASSWORD: password = '', PGUSER: user = 'postgres' } = env;
  const inherited = isDistinctive(password, user) ? password : '';

  return [...variables, inherited, ...urls.flatMap((url) => loginOf(url ?? ''))].filter(Boolean);
}

/** The password in a URL. Masking a common word such as `postgres` would spoil the record, so that counts only after its user. */
function loginOf(url: string): string[] {
  const decoded = (text: string): string => attempt(() => decodeURIComponent(text)) ?? text;
  const [, user = '', password = ''] = /^[\w+.-]+:\/\/([^:/?#]*):([^/?#]+)@/.exec(url)?.map(decoded) ?? [];
  const inQuery = decoded(/[?&]password=([^&#]+)/.exec(url)?.[1] ?? '');

  return [
    password && (isDistinctive(password, user) ? password : `${user}:${password}`),
    inQuery && (isDistinctive(inQuery, user) ? inQuery : `password=${inQuery}`),
  ];
}

function isDistinctive(password: string, user: string): boolean {
  return password.length >= DISTINCTIVE_LENGTH && ![user, 'password', 'postgres'].includes(password);
}
