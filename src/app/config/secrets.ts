import type { Config } from './config.ts';

const SECRET_NAME = /secret|passw|passphrase|token|credential|auth|cookie|signature|(^|[^a-z])(pass|key)s?$/i;

/** Whether a key's name suggests that its value is a secret, as `apiKey` and `X-Auth` do. */
export function looksSecret(name: string): boolean {
  return SECRET_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
}

/** The values in a config that are masked in every run. */
export function configSecrets(config: Config): string[] {
  const signing = config.webhooks?.flatMap((webhook) => webhook?.secret) ?? [];

  return [...secretHeaders(config), ...signing, config.web?.oidc?.clientSecret].filter(
    (secret): secret is string => typeof secret === 'string' && secret !== '',
  );
}

/** The values of the default headers that look secret, also without a scheme such as `Bearer`. */
function secretHeaders({ headers = {} }: Config): string[] {
  return Object.entries(headers).flatMap(([name, value]) =>
    value && looksSecret(name) ? value.replace(/^(Bearer|Basic|Token) +/i, '') : [],
  );
}
