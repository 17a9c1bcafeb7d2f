import type { CommandInvocation } from '../run/index.ts';
import type { Target } from './commands.ts';
import { Construction } from './construction.ts';
import { type Subject, settingsOf } from './description.ts';
import type { Given } from './given.ts';
import { mergeByName } from './merge.ts';
import { importValue, type Origin } from './origin.ts';
import { constructorOverload } from './overloads.ts';

/** An export as something to run: imported, and constructed if it is a class. `debug` overrules the source. */
export function targetOf(origin: Origin, subject: Subject, debug = subject.debug): Target {
  const { name, kind, exportName, constructorParameters, constructorOverloads: overloads } = subject;
  const settings = overloads ? mergeByName(overloads.map(settingsOf)) : settingsOf(constructorParameters);

  async function obtain(given: Given, frame: CommandInvocation): Promise<object> {
    const chosen = overloads
      ? constructorOverload(name, overloads, given, frame)
      : { given, parameters: constructorParameters };
    const exported = await importValue(origin, { file: '', exportName });
    if (kind === 'class')
      return new Construction(origin, subject, frame).make(exported, chosen.given, chosen.parameters);

    return kind === 'function' ? { [name]: exported } : exported;
  }

  return { shape: { ...subject, debug }, classes: origin.description.classes, settings, obtain };
}
