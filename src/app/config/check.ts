import { DURATION_ADVICE, millisecondsOf } from '../../command/duration.ts';
import { isCommandSource } from '../../command/load.ts';
import { CuecardError } from '../../errors.ts';
import { type KeyKinds, keyProblem } from '../../output/keys.ts';
import { styleProblem } from '../../output/styled.ts';
import { quote } from '../../output/wording.ts';
import { EVENT_NAMES } from '../../run/lifecycle.ts';
import type { Config, RunsConfig, WebConfig } from './config.ts';

const CONFIG_KEYS: KeyKinds<Config> = {
  name: ['string'],
  version: ['string'],
  description: ['string'],
  help: ['string'],
  commands: ['list'],
  defaultCommand: ['string'],
  command: ['function'],
  options: ['object'],
  styles: ['object'],
  validation: ['object'],
  listeners: ['object'],
  mapError: ['function'],
  catchErrors: ['boolean'],
  renderHelp: ['function'],
  runs: ['object'],
  web: ['object'],
};
const RUNS_KEYS: KeyKinds<RunsConfig> = { expireAfter: ['number', 'string'], keepInMemory: ['number'] };
const WEB_KEYS: KeyKinds<WebConfig> = { commands: ['list'], hosts: ['list'] };
const LISTENER_KEYS = Object.fromEntries(EVENT_NAMES.map((name) => [name, ['function', 'list'] as const]));

export function refuseConfig(problem: string): never {
  throw new CuecardError('config_invalid', `The config is not valid: ${problem}`);
}

/** Checks what a type checker would, and more, for the many configs that none has seen. */
export function checkConfig(config: Config): void {
  refuseIf(keyProblem(config, CONFIG_KEYS));
  const { runs = {}, web = {}, listeners = {}, styles = {}, command } = config;

  refuseIf(keyProblem(runs, RUNS_KEYS), 'runs');
  refuseIf(keyProblem(web, WEB_KEYS), 'web');
  refuseIf(keyProblem(config.validation ?? {}, { rules: ['object'], messages: ['object'] }), 'validation');
  refuseIf(keyProblem(listeners, LISTENER_KEYS), 'listeners');
  for (const [name, style] of Object.entries(styles)) refuseIf(styleProblem(style ?? {}), `styles.${name}`);
  for (const [key, list] of Object.entries(web)) {
    if (list?.some((item: unknown) => typeof item !== 'string')) refuseConfig(`web.${key} must be a list of names.`);
  }

  if (command && !isCommandSource(command)) refuseConfig('"command" must be a command.');
  if (command && config.defaultCommand) refuseConfig('a program with one "command" has no "defaultCommand".');
  if (runs.expireAfter !== undefined && !millisecondsOf(runs.expireAfter)) {
    refuseConfig(`runs.expireAfter is ${quote(runs.expireAfter)}. ${DURATION_ADVICE}`);
  }
  if (runs.keepInMemory !== undefined && !(runs.keepInMemory >= 1))
    refuseConfig('runs.keepInMemory must be 1 or more.');
}

function refuseIf(problem: string | undefined, place?: string): void {
  if (problem) refuseConfig(place ? `in ${place}, ${problem}` : problem);
}
