import { CuecardError } from '../../base/errors.ts';
import { type KeyKinds, keyProblem } from '../../base/keys.ts';
import { quote } from '../../base/wording.ts';
import { rolesProblem } from '../../command/roles.ts';
import { LISTENER_KEYS } from '../config/check.ts';
import type { Module, ModuleRoute, Publication } from '../config/module.ts';
import type { ModulePage } from '../config/module-page.ts';
import { isSettings } from './settings.ts';

const MODULE_KEYS: KeyKinds<Module> = {
  name: ['string'],
  imports: ['list'],
  providers: ['list'],
  exports: ['list'],
  commands: ['list'],
  tags: ['list'],
  listeners: ['object'],
  settings: ['object'],
  boot: ['function'],
  work: ['function'],
  migrations: ['object'],
  publishes: ['list'],
  routes: ['list'],
  pages: ['list'],
};
const PUBLICATION_KEYS: KeyKinds<Publication> = { from: ['string', 'object'], to: ['string'], tag: ['string'] };
const PAGE_KEYS: KeyKinds<ModulePage> = { name: ['string'], title: ['string'], roles: ['list'], render: ['function'] };
const ROUTE_KEYS: KeyKinds<ModuleRoute> = {
  method: ['string'],
  path: ['string'],
  public: ['boolean'],
  absolute: ['boolean'],
  authenticate: ['function'],
  roles: ['list'],
  maxBodySize: ['number'],
  handle: ['function'],
};

const NAME = /^[a-z][\w-]*$/i;
const NAME_ADVICE = 'a name that starts with a letter, followed by letters, digits, "-" and "_".';

export function refuseModule({ name }: Module, problem: string): never {
  throw new CuecardError('config_invalid', `The module ${quote(name ?? '')} is not valid: ${problem}`);
}

export function checkModule(module: Module): void {
  const problem = keyProblem(module, MODULE_KEYS) ?? problemsOf(module).find(Boolean);
  if (problem) refuseModule(module, problem);
}

function problemsOf(module: Module): (string | false | undefined)[] {
  const { name = '', listeners = {}, settings, migrations = {}, publishes = [], routes = [], pages = [] } = module;

  return [
    !NAME.test(name) && `it needs ${NAME_ADVICE}`,
    partProblem('listeners', listeners, LISTENER_KEYS, []),
    settings && !isSettings(settings) && 'its settings must come from defineSettings().',
    Object.values(migrations).some((each) => typeof each !== 'function') && 'each migration must be a function.',
    Object.keys(migrations).some((each) => /^[1-9]\d*$/.test(each)) &&
      'JavaScript moves keys that are numbers to the front, so name each migration in words too, as in "2-add-index".',
    ...publishes.map((each) => partProblem('publishes', each, PUBLICATION_KEYS, ['from', 'to'])),
    ...routes.map(
      (each) => partProblem('routes', each, ROUTE_KEYS, ['method', 'path', 'handle']) ?? routeProblem(each),
    ),
    ...pages.map(
      (each) =>
        partProblem('pages', each, PAGE_KEYS, ['name', 'title', 'render']) ??
        rolesProblem(each.roles) ??
        (!NAME.test(each.name) && `each page needs ${NAME_ADVICE}`),
    ),
  ];
}

function partProblem(
  place: string,
  part: object,
  keys: Parameters<typeof keyProblem>[1],
  required: string[],
): string | undefined {
  const problem = keyProblem(part, keys);
  if (problem) return `in ${place}, ${problem}`;

  const missing = required.find((key) => !(key in part));
  return missing && `in ${place}, "${missing}" is missing.`;
}

function routeProblem({ method, path, public: isPublic, absolute, roles }: ModuleRoute): string | undefined {
  if (absolute && !/^\/(?!(api|assets)(\/|$))[\w.-]/.test(path))
    return `the absolute route ${quote(path)} must begin with a name other than api and assets.`;
  if (isPublic && roles?.length)
    return `the route ${quote(path)} is public, so it has no user whose roles could count.`;
  if (!/^(GET|POST|PUT|PATCH|DELETE)$/.test(method)) return `${quote(method)} is not GET, POST, PUT, PATCH or DELETE.`;

  return path.startsWith('/') ? rolesProblem(roles) : `the path ${quote(path)} must start with a slash.`;
}
