import { CuecardError } from '../base/errors.ts';
import { oneLine, splitList } from '../base/text.ts';
import { quote } from '../base/wording.ts';

/** One `{…}` of a signature. */
export interface SignatureToken {
  name: string;
  description: string;
  list: boolean;
  required: boolean;
  /** False for a switch. */
  takesValue: boolean;
  default?: string | string[];
  aliases: string[];
}

export interface Signature {
  /** Empty if the signature leaves the name to the file. */
  name: string;
  description: string;
  arguments: SignatureToken[];
  options: SignatureToken[];
}

const LONGEST_SIGNATURE = 20_000;

/** Reads a signature such as `mail:send | Send a mail {user} {--q|queue= : The queue}`. */
export function parseSignature(signature: string): Signature {
  if (signature.length > LONGEST_SIGNATURE) refuse(`its signature is longer than ${LONGEST_SIGNATURE} characters.`);

  // Even positions hold the text between tokens, and odd ones the tokens.
  const [head = '', ...pieces] = signature.split(/\{([^{}]*)\}/);
  const between = pieces.filter((_, index) => index % 2 === 1);
  const tokens = pieces.filter((_, index) => index % 2 === 0);

  if ([head, ...between].some((text) => /[{}]/.test(text))) refuse('a brace in its signature has no partner.');
  const stray = between.find((text) => text.trim());
  if (stray) refuse(`${quote(stray.trim())} stands outside braces in its signature.`);

  const [name = '', ...description] = head.split('|');
  return {
    name: name.trim().split(/\s+/).join(':'),
    description: oneLine(description.join('|')),
    arguments: tokens.filter((token) => !isOption(token)).map(parseArgument),
    options: tokens.filter(isOption).map(parseOption),
  };
}

/** Throws `definition_invalid`. `loadCommand` catches it and adds the command's name. */
export function refuse(reason: string): never {
  throw new CuecardError('definition_invalid', reason);
}

function isOption(token: string): boolean {
  return token.trimStart().startsWith('--');
}

function parseArgument(token: string): SignatureToken {
  const { head, value, description } = splitToken(token);
  const common = { description, takesValue: true, aliases: [] };
  if (value !== undefined) return { ...common, name: head, required: false, ...parseValue(value) };

  const suffix = ['?*', '[]?', '*', '[]', '?'].find((ending) => head.endsWith(ending)) ?? '';
  const name = head.slice(0, head.length - suffix.length);

  return { ...common, name, required: !suffix.includes('?'), list: suffix !== '' && suffix !== '?' };
}

function parseOption(token: string): SignatureToken {
  const { head, value, description } = splitToken(token);
  const list = value === undefined && head.endsWith('[]');
  const aliases = head.slice(2, list ? -2 : undefined).split('|');
  const common = { name: aliases.pop() ?? '', aliases, description, required: false };
  if (common.name.length === 1 && aliases.some((alias) => alias.length > 1))
    refuse(`the short name comes first, as in {--${common.name}|${aliases.join('|')}}.`);

  return value === undefined
    ? { ...common, list, takesValue: list }
    : { ...common, takesValue: true, ...parseValue(value) };
}

function splitToken(token: string): { head: string; value: string | undefined; description: string } {
  const colon = token.search(/\s:\s/);
  const body = (colon < 0 ? token : token.slice(0, colon)).trim();
  const equals = body.indexOf('=');

  return {
    head: equals < 0 ? body : body.slice(0, equals),
    value: equals < 0 ? undefined : body.slice(equals + 1),
    description: colon < 0 ? '' : oneLine(token.slice(colon + 3)),
  };
}

function parseValue(value: string): Pick<SignatureToken, 'list' | 'default'> {
  if (value === '') return { list: false };
  if (value === '*') return { list: true };
  if (/^\*\w[^.*/]*$/.test(value))
    refuse(
      `write the defaults of a list as =[${value.slice(1)}]. For the text ${quote(value)}, use the "default" key.`,
    );
  if (!value.startsWith('[') || !value.endsWith(']')) return { list: false, default: value };

  return { list: true, default: splitList(value.slice(1, -1)) };
}

/** Reads just the name from a signature, without parsing the rest, so it is cheap and never throws. */
export function nameIn(definition: { signature?: string | undefined }): string {
  return (/^[^{|]*/.exec(definition?.signature ?? '')?.[0] ?? '').trim().split(/\s+/).join(':');
}
