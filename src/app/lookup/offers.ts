// Commands that the config names itself: directly, lazily, by factory or through a loader.

import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { CommandSource, Definition } from '../../command/definition.ts';
import { isCommandSource, type LoadedCommand, loadCommand } from '../../command/load.ts';
import { nameIn, parseSignature } from '../../command/signature.ts';
import { bundle } from '../bundle.ts';
import { refuseConfig } from '../config/check.ts';
import type { CommandEntry, CommandFactory, CommandLoader, HandlerSources, LazyCommand } from '../config/config.ts';
import type { Home } from '../config/home.ts';
import { importProblem } from '../import-file.ts';
import { type Entry, loadedEntry } from './entry.ts';

/** A loader may have a method under this key, which binds it to an application's `Home` for its cache. */
export const FOR_HOME = Symbol.for('cuecard.forHome');

type Place = Pick<Entry, 'origin' | 'kind'>;

/** A command listed in the config, whose definition has not been parsed yet. */
export type Offer = { name: string; read(): Entry };

export function isLoader(entry: CommandEntry): entry is CommandLoader {
  return typeof entry === 'object' && entry !== null && 'listCommands' in entry && 'loadCommand' in entry;
}

/** What an entry of the config offers, if it is neither a folder nor a loader. */
export function offersOf(entry: CommandEntry, origin: string): Offer[] {
  if (isCommandSource(entry)) return [commandOffer(entry, origin)];

  const isPlain = typeof entry === 'object' && entry !== null && Object.getPrototypeOf(entry) === Object.prototype;
  if (isPlain && 'signature' in entry && typeof entry.signature === 'string') {
    return [describedOffer(entry as LazyCommand & Partial<HandlerSources>, origin)];
  }

  if (!isPlain || Object.values(entry).some((factory) => typeof factory !== 'function')) {
    refuseConfig(`${origin} must be a folder, a command, a lazy command, a loader or a map of factories.`);
  }
  return Object.entries(entry as Record<string, CommandFactory | CommandSource>).map(([signature, factory]) =>
    lazyOffer({ signature }, isCommandSource(factory) ? () => factory : factory, { origin, kind: 'factory' }),
  );
}

function describedOffer(entry: LazyCommand & Partial<HandlerSources>, origin: string): Offer {
  const { load, class: Class, instance, factory, service, ...definition } = entry;
  const ways = [load, Class, instance, factory, service].filter(Boolean);

  if (ways.length !== 1 || [load, Class, factory].some((each) => each && typeof each !== 'function')) {
    const advice = 'For one with handle(), use defineCommand().';
    refuseConfig(`${origin} needs one of a load() function, a class, an instance, a factory and a service. ${advice}`);
  }
  if (load) return lazyOffer(definition, load, { origin, kind: 'lazy' });

  const produceCommand = async (): Promise<CommandSource> =>
    (await import('./handlers.ts')).commandFor(nameIn(definition), entry);
  return lazyOffer(definition, produceCommand, { origin, kind: 'declared' });
}

export async function offersOfLoader(given: CommandLoader, origin: string, home: Home): Promise<Offer[]> {
  const loader = FOR_HOME in given ? (given[FOR_HOME] as (home: Home) => CommandLoader)(home) : given;

  try {
    return Array.from(await loader.listCommands(), (listed) => {
      const definition = typeof listed === 'string' ? { signature: listed } : listed;

      return lazyOffer(definition, () => loader.loadCommand(nameIn(definition)), { origin, kind: 'loader' });
    });
  } catch (cause) {
    const problem = `The loader at ${origin} cannot list its commands: ${messageOf(cause)}`;
    throw new CuecardError('command_broken', problem, { cause });
  }
}

export function commandOffer(source: CommandSource, origin: string, fallbackName = ''): Offer {
  const read = (): Entry => loadedEntry(loadCommand(source, fallbackName), { origin, kind: 'command', isDirect: true });

  return { name: nameIn(source.definition) || fallbackName, read };
}

function lazyOffer(definition: Definition, factory: CommandFactory, place: Place): Offer {
  const name = nameIn(definition);
  const hasInputs = Boolean(definition.signature?.includes('{') || definition.arguments || definition.options);
  let loaded: LoadedCommand | undefined;

  async function load(): Promise<LoadedCommand> {
    if (loaded) return loaded;

    const source = await produce(name, factory);
    loaded = loadCommand(source, name, overlay(source.definition, definition));
    return loaded;
  }

  function read(): Entry {
    const { spec } = loadCommand(Object.assign(class {}, { definition }));

    return {
      ...place,
      isDirect: true,
      summary: spec,
      load,
      describe: async () => (hasInputs ? spec : (bundle?.declaredSpec(place.origin, name) ?? (await load()).spec)),
    };
  }

  return { name, read };
}

async function produce(name: string, factory: CommandFactory): Promise<CommandSource> {
  try {
    const produced = await factory();
    const source = isCommandSource(produced) ? produced : produced?.default;
    if (isCommandSource(source)) return source;
  } catch (cause) {
    if (hasCode(cause, 'definition_invalid')) throw cause;
    const problem = `The command ${quote(name)} cannot be loaded: ${importProblem(cause)}`;
    throw new CuecardError('command_broken', problem, { cause });
  }

  const problem = `Loading ${quote(name)} gave no command, and no module that default-exports one.`;
  throw new CuecardError('command_broken', problem);
}

/** A signature that is only a name renames the command, and leaves its inputs as they are. */
function overlay(own: Definition, declared: Definition): Definition {
  const { signature = '' } = declared;
  const tokens = signature.includes('{') ? '' : (/\{.*/s.exec(own.signature ?? '')?.[0] ?? '');
  const descriptions = [declared, own].map(
    (each) => each.description ?? parseSignature(each.signature ?? '').description,
  );

  return { ...own, ...declared, signature: `${signature} ${tokens}`, description: descriptions.find(Boolean) ?? '' };
}
