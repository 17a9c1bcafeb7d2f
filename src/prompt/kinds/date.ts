import { quote } from '../../base/wording.ts';
import { dayOf, isDay } from '../days.ts';
import type { OrNone, PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { isBlank, Refusal, readText } from '../reading.ts';
import { sendRequest } from '../request.ts';

/** A `Date` stands for its day in local time. */
export interface DateOptions<Result = string> extends PromptOptions<string, Result, string | Date> {
  min?: string | Date;
  max?: string | Date;
}

/** Asks for a day, and resolves to `YYYY-MM-DD`. With `required: false`, an empty answer is `undefined`. */
export function date<Result = string, const Required extends boolean | string = true>(
  prompt: string | (DateOptions<Result> & { required?: Required }),
): Promise<OrNone<NoInfer<Result>, Required>> {
  return sendRequest(() => dateRequest(optionsOf(prompt)));
}

export function dateRequest(options: DateOptions<unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<string>(options, siblings, () => {
    const [min, max, fallback] = (['min', 'max', 'default'] as const).map((key) => {
      const day = isBlank(options[key]) ? undefined : dayIn(options[key]);

      return day === undefined || isDay(day)
        ? day
        : refusePrompt(options.label, `needs its ${key} as a Date, or written YYYY-MM-DD.`);
    });
    if (min && max && min > max) refusePrompt(options.label, 'has a min that is after its max.');

    return {
      keys: { min: ['string', 'object'], max: ['string', 'object'] },
      describe: (common) => ({ kind: 'date', ...common, default: fallback, min, max }),
      read: (raw) => (isBlank(raw) ? undefined : readDay(dayIn(raw), min, max)),
      summarize: (value) => value,
      needsAnswer: true,
      requiredMessage: 'Give a date, written YYYY-MM-DD.',
    };
  });
}

function dayIn(raw: unknown): string {
  return raw instanceof Date ? dayOf(raw) : readText(raw).trim();
}

/** Other spellings are refused, because 01/02/2027 is a different day in different countries. */
function readDay(day: string, min: string | undefined, max: string | undefined): string {
  if (!/^\d{4}-\d\d-\d\d$/.test(day)) throw new Refusal(`${quote(day)} is not a date written YYYY-MM-DD.`);
  if (!isDay(day)) throw new Refusal(`There is no day ${day}.`);
  if (min && day < min) throw new Refusal(`Must be ${min} or later.`);
  if (max && day > max) throw new Refusal(`Must be ${max} or earlier.`);

  return day;
}
