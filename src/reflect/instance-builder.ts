import { CuecardError } from '../base/errors.ts';
import { listOf } from '../base/wording.ts';
import { hyphenate } from '../command/input-names.ts';
import type { Class } from '../container/keys.ts';
import type { CommandInvocation } from '../run/index.ts';
import { type ConstructorParameter, type ExportRef, isReadable, type Subject, type Variable } from './description.ts';
import { absentValue, argumentsFor, type GivenInputs } from './given.ts';
import { importValue, type SourceFile } from './open-source-file.ts';

/** Constructs a class inside a running command, from the given options and from the container. */
export class InstanceBuilder {
  readonly #sourceFile: SourceFile;
  readonly #subject: Subject;
  readonly #invocation: CommandInvocation;
  /** Dependencies built here, because their constructors need arguments that the container cannot pass. */
  readonly #built = new Map<object, object>();
  /** The classes that are being made, outermost first. */
  readonly #chain: Class[] = [];

  constructor(sourceFile: SourceFile, subject: Subject, invocation: CommandInvocation) {
    this.#sourceFile = sourceFile;
    this.#subject = subject;
    this.#invocation = invocation;
  }

  async make(made: object, given: GivenInputs, parameters: ConstructorParameter[]): Promise<object> {
    const isCircle = this.#chain.includes(made as Class);
    this.#chain.push(made as Class);
    if (isCircle) this.#refuse('it needs itself. Give one of these classes a provider');

    const values = new Map(given);
    for (const parameter of parameters.filter((each) => !given.has(each)))
      values.set(parameter, await this.#supply(parameter, given));

    const create = (): object => Reflect.construct(made as Class, argumentsFor(parameters, values));
    const { value: instance, injected } = await this.#invocation.injector.construct(create);
    this.#chain.pop();

    // Hide injected services in public fields, so that printing the instance leaves them out.
    const services = [...injected, ...parameters.filter(({ service }) => service).map((each) => values.get(each))];
    for (const [name, value] of Object.entries(instance)) {
      if (typeof value === 'object' && services.includes(value))
        Reflect.defineProperty(instance, name, { enumerable: false });
    }

    return instance;
  }

  async #supply(parameter: ConstructorParameter, given: GivenInputs): Promise<unknown> {
    const { name, type, service, properties, isOptional, hasDefault } = parameter;
    const hasFlags = this.#chain.length === 1;
    if (service && !hasDefault) return this.#serviceAt(service);
    if (properties && hasFlags) return settingsFrom(parameter, properties, given);
    if (isOptional || (hasFlags && isReadable(type))) return absentValue(parameter);

    if (type.problem)
      throw new CuecardError(
        'definition_invalid',
        `${this.#chainInWords()} cannot be constructed: the type of its parameter ${name} is not known. ${type.problem}`,
      );

    const start = `its parameter ${name} has the type ${type.name}`;
    if (service === null) return this.#refuse(`${start}, which is not exported. Export that class`);
    if (!hasFlags) return this.#refuse(`${start}. Give the class a provider in the config, or the parameter a default`);

    return this.#refuse(
      `${start}, which is no class and cannot come from text. Give it a default, such as inject(TOKEN)`,
    );
  }

  async #serviceAt(address: ExportRef): Promise<unknown> {
    const { injector, run, command } = this.#invocation;
    const { container } = run.host;
    const key = (await importValue(this.#sourceFile, address)) as Class;
    const isAddress = (other: ExportRef): boolean =>
      other.file === address.file && other.exportName === address.exportName;
    const parameters = this.#subject.services.find((each) => isAddress(each.address))?.parameters ?? [];
    if (parameters.every(({ isOptional }) => isOptional) || container.knows(container.scopeOf(command.module), key))
      return injector.resolve(key);

    if (!this.#built.has(key)) this.#built.set(key, await this.make(key, new Map(), parameters));
    return this.#built.get(key);
  }

  #refuse(problem: string): never {
    throw new CuecardError('definition_invalid', `${this.#chainInWords()} cannot be constructed: ${problem}.`);
  }

  #chainInWords(): string {
    return this.#chain.map(({ name }) => name).join(' -> ');
  }
}

function settingsFrom(parameter: ConstructorParameter, properties: Variable[], given: GivenInputs): object | undefined {
  if (parameter.isOptional && !properties.some((property) => given.has(property))) return undefined;

  const { values = {}, computed = [] } = parameter.defaults ?? {};
  const lost = computed.filter((name) => !properties.some((each) => each.name === name && given.has(each)));
  if (lost.length > 0) refuseLoss(parameter.name, lost, properties);

  const settings: Record<string, unknown> = structuredClone(values);
  for (const property of properties) {
    const { name } = property;
    const value = given.has(property) ? given.get(property) : absentValue(property);
    if (given.has(property) || (value !== undefined && !Object.hasOwn(values, name))) settings[name] = value;
  }

  return settings;
}

function refuseLoss(parameter: string, lost: string[], properties: Variable[]): never {
  const canBeGiven = lost.every((name) => properties.some((each) => each.name === name && isReadable(each.type)));
  const flags = lost.map((name) => `--${hyphenate(name)}`);
  const options = listOf(flags, 'and');
  const problem = `The default of ${parameter} is computed, so setting a part of it would lose ${listOf(lost, 'and')}.`;
  const fix = `${canBeGiven ? `Give ${options} too, or give` : 'Give'} each property its own default: constructor({ ${lost[0]} = … } = {}).`;

  throw new CuecardError('input_invalid', `${problem} ${fix}`);
}
