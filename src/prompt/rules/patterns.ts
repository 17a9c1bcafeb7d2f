import { messageOf } from '../../base/errors.ts';
import { fromPcre } from './pcre.ts';
import { type Rule, type RuleContext, textRule } from './rule.ts';

/** The characters that may enclose a pattern. The others that PHP allows also start patterns that have no delimiters. */
export const DELIMITER = '[/#~%!@;,`=&+"\']';

const DELIMITED = new RegExp(`^(?:(${DELIMITER})(.*)\\1|\\{(.*)\\}|\\((.*)\\)(?=[imsxuADU]+$))([a-zA-Z]*)$`, 's');

export function patternRule({ text, refuse }: RuleContext, mustMatch: boolean): Rule {
  try {
    const pattern = compile(text.trim(), mustMatch);
    return textRule((value) => value.search(pattern) >= 0 === mustMatch, 'Does not have the right format.');
  } catch (error) {
    const cause = messageOf(error).replace(/^Invalid regular expression: .*: /s, '');
    return refuse(`needs a valid pattern after a colon, such as /^[a-z]+$/. ${cause}.`);
  }
}

function compile(text: string, mustMatch: boolean): RegExp {
  // `(\d+)ms` and `<.+>` may be whole patterns, or have delimiters. For `regex`, the first reading lets less through.
  const isWhole = mustMatch && /^[(<]/.test(text);
  const [whole, , enclosed, braced, bracketed, modifiers = ''] = (isWhole ? null : DELIMITED.exec(text)) ?? [];
  if (!whole && text.startsWith('/')) throw new SyntaxError('Only flags may follow its closing slash');
  if (!isWhole && /^(?:([-_:$^]|[^\0-\x7f\p{L}\p{N}]).+\1|<.+>)[imsxu]*$/su.test(text))
    throw new SyntaxError('Its ends may be delimiters or part of it, so put it between slashes');

  const [, inline = '', source = ''] =
    /^(?:\(\?([imsx]+)\))?(.*)$/s.exec(enclosed ?? braced ?? bracketed ?? text) ?? [];
  const flags = new Set(modifiers + inline);
  // `U`, `S` and `X`, and JavaScript's `d`, `g` and `y`, do not change whether there is a match.
  const unknown = [...flags].find((flag) => !'imsxuvADUSXdgy'.includes(flag));
  if (unknown) throw new SyntaxError(`The flag ${unknown} is not supported`);
  if (!source) throw new SyntaxError('It is empty');

  const kept = (letters: string): string => [...letters].filter((flag) => flags.has(flag)).join('');
  const isJavaScript = flags.has('v') || /\\ud[89a-f]/i.test(source);
  if (isJavaScript) return new RegExp(source, kept('imsuv'));

  // PCRE's `$` overlooks a final line feed. That is followed only where it refuses more.
  const endsBeforeLineFeed = !mustMatch && !flags.has('D') && !flags.has('m');
  const translated = fromPcre(source, { isExtended: flags.has('x'), isUnicode: flags.has('u'), endsBeforeLineFeed });
  const needsUnicode = flags.has('u') || /\\p\{|[\u{10000}-\u{10ffff}]/u.test(translated);

  // Only with `u` does JavaScript throw for syntax that it does not know.
  const strict = new RegExp(flags.has('A') ? `(?<![^])(?:${translated})` : translated, `${kept('ims')}u`);
  return needsUnicode ? strict : new RegExp(strict.source, kept('ims'));
}
