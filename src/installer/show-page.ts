import { inspect } from 'node:util';
import { CuecardError, hasCode, messageOf } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import type { CommandIO } from '../command/io.ts';
import type { FormRefusal } from '../prompt/description.ts';
import type { Earlier, Field, FixedField } from '../prompt/form/fields.ts';
import { form } from '../prompt/form/form.ts';
import type { AllValues, Page } from './page.ts';
import type { PageStep } from './pages.ts';

/** Every page needs a prompt, or the user could neither read it nor go back from it. */
const NO_FIELDS = { ready: { kind: 'info', label: 'There is nothing to fill in on this page.' } } as const;

export function askPage({ page, name }: PageStep, before: AllValues): Promise<AllValues> {
  const entries = Object.entries(page.fields ?? {}).map(([key, field]) => [key, withEarlierPages(field, before)]);
  const fields: Record<string, Field> = entries.length > 0 ? Object.fromEntries(entries) : NO_FIELDS;

  return form({ label: page.title, hint: page.description, name, fields });
}

/** Runs `next` and returns its refusal. A throw counts as one too, as the usual cause is a correctable value. */
export async function tryNext(
  page: Page,
  values: AllValues,
  before: AllValues,
  io: CommandIO,
): Promise<FormRefusal | undefined> {
  let verdict: unknown;

  try {
    verdict = await page.next?.(values as never, { ...before, ...values }, io);
  } catch (error) {
    if (io.signal.aborted || hasCode(error, 'prompt_inside_once')) throw error;

    io.error(inspect(error), 'verbose');
    return { message: messageOf(error) };
  }

  return refusalIn(verdict, page, values);
}

function refusalIn(verdict: unknown, { title }: Page, values: AllValues): FormRefusal | undefined {
  if (verdict === undefined || verdict === null || verdict === '') return undefined;
  if (typeof verdict === 'string') return { message: verdict };

  const named = Object.entries(verdict).filter(
    ([, message]) => message !== undefined && message !== null && message !== '',
  );
  if (typeof verdict !== 'object' || named.some(([, message]) => typeof message !== 'string')) {
    const fix = 'Return nothing to go on, and a message or messages by field to stay.';
    throw new CuecardError(
      'definition_invalid',
      `next() of the page ${quote(title)} returned something else than a message. ${fix}`,
    );
  }
  if (named.length === 0) return undefined;

  // If a message names a field that is not shown, show all messages for the page as a whole.
  const message = named.map(([, problem]) => problem).join('\n');
  return named.every(([key]) => Object.hasOwn(values, key))
    ? { message, fields: Object.fromEntries(named) }
    : { message };
}

function withEarlierPages(field: Field, before: AllValues): Field {
  const widen = (fixed: FixedField): FixedField => {
    const when = fixed?.when;

    return typeof when === 'function' ? { ...fixed, when: (earlier) => when({ ...before, ...earlier }) } : fixed;
  };
  if (typeof field !== 'function') return widen(field);

  return async (earlier: Earlier) => {
    const made = await field({ ...before, ...earlier });

    return made && widen(made);
  };
}
