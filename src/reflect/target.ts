import type { CommandInvocation } from '../run/index.ts';
import type { Target } from './commands.ts';
import { type Subject, settingsOf } from './description.ts';
import type { GivenInputs } from './given.ts';
import { InstanceBuilder } from './instance-builder.ts';
import { mergeByName } from './merge.ts';
import { importValue, type SourceFile } from './open-source-file.ts';
import { constructorOverload } from './overloads.ts';

/** Makes a target that imports the export, and constructs it if it is a class. `debug` overrides `@debug`. */
export function targetOf(sourceFile: SourceFile, subject: Subject, debug = subject.debug): Target {
  const { name, kind, exportName, constructorParameters, constructorOverloads: overloads } = subject;
  const settings = overloads ? mergeByName(overloads.map(settingsOf)) : settingsOf(constructorParameters);

  async function obtain(given: GivenInputs, invocation: CommandInvocation): Promise<object> {
    const chosen = overloads
      ? constructorOverload(name, overloads, given, invocation)
      : { given, parameters: constructorParameters };
    const exported = await importValue(sourceFile, { file: '', exportName });
    if (kind === 'class')
      return new InstanceBuilder(sourceFile, subject, invocation).make(exported, chosen.given, chosen.parameters);

    return kind === 'function' ? { [name]: exported } : exported;
  }

  return { shape: { ...subject, debug }, classes: sourceFile.description.classes, settings, obtain };
}
