import { DURATION_ADVICE, millisecondsOf } from '../../base/duration.ts';
import { CuecardError } from '../../base/errors.ts';
import { type KeyKinds, keyProblem } from '../../base/keys.ts';
import { quote } from '../../base/wording.ts';
import { baseUrlProblem } from '../../command/address.ts';
import { isCommandName, isCommandSource } from '../../command/load.ts';
import { rolesProblem } from '../../command/roles.ts';
import { styleProblem } from '../../output/styled.ts';
import { EVENT_NAMES } from '../../run/model/lifecycle.ts';
import { COMPLETION_OPTION, CONFIG_OPTION, GLOBAL_OPTIONS } from '../global-options.ts';
import type { CommandOverride, Config, RunsConfig } from './config.ts';
import type { WebConfig } from './web-config.ts';

const CONFIG_KEYS: KeyKinds<Config> = {
  name: ['string'],
  version: ['string'],
  description: ['string'],
  help: ['string'],
  commands: ['list'],
  overrides: ['object'],
  tags: ['object'],
  modules: ['list'],
  settings: ['object'],
  providers: ['list'],
  container: ['object', 'function'],
  baseUrl: ['string'],
  headers: ['object'],
  defaultCommand: ['string'],
  command: ['function'],
  options: ['object'],
  builtInOptions: ['list'],
  styles: ['object'],
  validation: ['object'],
  listeners: ['object'],
  mapError: ['function'],
  catchErrors: ['boolean'],
  renderHelp: ['function'],
  runs: ['object'],
  web: ['object'],
  schedule: ['list'],
  webhooks: ['list'],
  sync: ['object'],
  mcp: ['object'],
};
const RUNS_KEYS: KeyKinds<RunsConfig> = {
  expireAfter: ['number', 'string'],
  retention: ['number', 'string'],
  keepInMemory: ['number'],
  maxOutput: ['number'],
  graceTime: ['number', 'string'],
  concurrency: ['number'],
};
const WEB_KEYS: KeyKinds<WebConfig> = {
  commands: ['list'],
  title: ['string'],
  logo: ['string', 'object'],
  accent: ['string'],
  groups: ['object'],
  language: ['string'],
  languages: ['object'],
  hosts: ['list'],
  url: ['string'],
  proxies: ['number'],
  sessionLength: ['number', 'string'],
  oidc: ['object'],
  log: ['string', 'function'],
  authenticate: ['function'],
  authorize: ['function'],
};
const OVERRIDE_KEYS: KeyKinds<CommandOverride> = {
  name: ['string'],
  description: ['string'],
  help: ['string'],
  aliases: ['list'],
  hidden: ['boolean'],
  tags: ['list'],
  roles: ['list'],
};
export const LISTENER_KEYS = Object.fromEntries(EVENT_NAMES.map((name) => [name, ['function', 'list'] as const]));

export function refuseConfig(problem: string): never {
  throw new CuecardError('config_invalid', `The config is not valid: ${problem}`);
}

/** Validates a config at run time, since many configs are plain JavaScript and never meet a type checker. */
export function checkConfig(config: Config): void {
  refuseIf(misplacedSettings(config) ?? keyProblem(config, CONFIG_KEYS));
  const { runs = {}, web = {}, listeners = {}, styles = {}, command } = config;

  refuseIf(keyProblem(runs, RUNS_KEYS), 'runs');
  refuseIf(keyProblem(web, WEB_KEYS), 'web');
  refuseIf(keyProblem(config.validation ?? {}, { rules: ['object'], messages: ['object'] }), 'validation');
  refuseIf(keyProblem(listeners, LISTENER_KEYS), 'listeners');
  for (const [name, style] of Object.entries(styles)) refuseIf(styleProblem(style ?? {}), `styles.${name}`);
  for (const key of ['commands', 'hosts'] as const) {
    if (web[key]?.some((item: unknown) => typeof item !== 'string'))
      refuseConfig(`web.${key} must be a list of names.`);
  }
  if (web.url && !(/^https?:\/\/[^?#@]+$/.test(web.url) && URL.canParse(web.url)))
    refuseConfig('web.url must be an address such as https://tools.example.com/console, without a login or a query.');

  checkSelection(config);
  checkBuiltInOptions(config);
  checkOutside(config);
  if (command && !isCommandSource(command)) refuseConfig('"command" must be a command.');
  if (command && config.defaultCommand) refuseConfig('a program with one "command" has no "defaultCommand".');
  for (const key of ['expireAfter', 'retention', 'graceTime'] as const) {
    if (runs[key] !== undefined && !millisecondsOf(runs[key]))
      refuseConfig(`runs.${key} is ${quote(runs[key])}. ${DURATION_ADVICE}`);
  }
  for (const key of ['keepInMemory', 'maxOutput', 'concurrency'] as const) {
    if (!((runs[key] ?? 1) >= 1)) refuseConfig(`runs.${key} must be 1 or more.`);
  }
}

function misplacedSettings(config: Config | undefined): string | undefined {
  const names = Array.isArray(config?.modules) ? config.modules.map((module) => module?.name) : [];
  const key = Object.keys(config ?? {}).find((each) => names.includes(each) && !(each in CONFIG_KEYS));

  return key && `there is no key ${quote(key)}. That module's settings go under settings.${key}.`;
}

function checkSelection({ overrides = {}, tags = {} }: Config): void {
  refuseIf(keyProblem(tags, { only: ['list'], except: ['list'] }), 'tags');

  for (const [key, override] of Object.entries(overrides)) {
    refuseIf(keyProblem(override, OVERRIDE_KEYS) ?? rolesProblem(override.roles), `overrides[${quote(key)}]`);

    const wrong = [override.name ?? [], override.aliases ?? []].flat().find((name) => !isCommandName(String(name)));
    if (wrong !== undefined) refuseIf(`${quote(wrong)} cannot name a command.`, `overrides[${quote(key)}]`);
  }
}

function checkBuiltInOptions({ builtInOptions = [] }: Config): void {
  const names = [...GLOBAL_OPTIONS, ...CONFIG_OPTION, ...COMPLETION_OPTION].map(({ name }) => name);

  for (const name of builtInOptions)
    refuseIf(!names.includes(name) && `${quote(name)} is not one of ${names.join(', ')}.`, 'builtInOptions');
}

function checkOutside({ container, baseUrl, headers = {} }: Config): void {
  if (container && (typeof container.get !== 'function' || typeof container.has !== 'function'))
    refuseConfig('"container" needs the methods get and has.');

  const problem = baseUrl ? baseUrlProblem(baseUrl) : undefined;
  if (problem) refuseConfig(`baseUrl ${problem}`);

  // The value is not repeated, because it may be a secret.
  for (const [name, value = ''] of Object.entries(headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || typeof value !== 'string' || !/^[\t -~\xa0-\xff]*$/.test(value))
      refuseIf(`${quote(name)} needs a name without spaces, and one line of Latin-1 text as its value.`, 'headers');
  }
}

/** `place` is the key that the problem is under, as in `webhooks[0]`. */
export function refuseIf(problem: string | false | undefined, place?: string): void {
  if (problem) refuseConfig(place ? `in ${place}, ${problem}` : problem);
}
