import type { Frame } from '../run/engine/frame.ts';
import type { Target } from './commands.ts';
import { Construction } from './construction.ts';
import { isReadable, type Subject } from './description.ts';
import type { Given } from './given.ts';
import { importValue, type Origin } from './origin.ts';

/** An export as something to run: imported, and constructed if it is a class. `debug` overrules the source. */
export function targetOf(origin: Origin, subject: Subject, debug = subject.debug): Target {
  const { name, kind, exportName, constructorParameters } = subject;
  const settings = constructorParameters
    .flatMap((each) => each.properties ?? each)
    .filter(({ type }) => isReadable(type));

  async function obtain(given: Given, frame: Frame): Promise<object> {
    const exported = await importValue(origin, { file: '', exportName });
    if (kind === 'class') return new Construction(origin, subject, frame).make(exported, given);

    return kind === 'function' ? { [name]: exported } : exported;
  }

  return { shape: { ...subject, debug }, classes: origin.description.classes, settings, obtain };
}
