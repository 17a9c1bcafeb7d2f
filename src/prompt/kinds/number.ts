import { takesWholeNumbers } from '../numbers.ts';
import type { OrNone, PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { isBlank, isMultiple, Refusal, readNumber } from '../reading.ts';
import { sendRequest } from '../request.ts';

export interface NumberOptions<Result = number> extends PromptOptions<number, Result> {
  min?: number;
  max?: number;
  /** The values that are allowed lie this far apart, counted from `min` or else from 0. */
  step?: number;
  integer?: boolean;
}

/**
 * Asks for a number. With `required: false`, an empty answer is `undefined`.
 * @example
 * ```ts
 * import { number } from 'cuecard';
 * const replicas = await number({ label: 'Replicas', min: 1, max: 10, integer: true });
 * ```
 */
export function number<Result = number, const Required extends boolean | string = true>(
  prompt: string | (NumberOptions<Result> & { required?: Required }),
): Promise<OrNone<NoInfer<Result>, Required>> {
  return sendRequest(() => numberRequest(optionsOf(prompt)));
}

export function numberRequest(options: NumberOptions<unknown>, siblings?: Siblings): FieldRequest {
  const { label, integer = false, step } = options;
  const [min, max] = [options.min, options.max].map((bound) => (Number.isFinite(bound) ? bound : undefined));

  function read(raw: unknown): number | undefined {
    if (isBlank(raw)) return undefined;

    const value = readNumber(raw, takesWholeNumbers({ integer, min, step }) || request.checks.has('integer'));
    if (integer && !Number.isSafeInteger(value)) throw new Refusal('Must be a whole number.');
    if (min !== undefined && value < min) throw new Refusal(`Must be at least ${min}.`);
    if (max !== undefined && value > max) throw new Refusal(`Must be at most ${max}.`);
    if (step && !isMultiple(value - (min ?? 0), step))
      throw new Refusal(min ? `Must be ${min} plus a multiple of ${step}.` : `Must be a multiple of ${step}.`);

    return value;
  }

  const request = buildRequest<number>(options, siblings, () => {
    if ((min ?? -Infinity) > (max ?? Infinity)) refusePrompt(label, 'has a min that is above its max.');
    if (step !== undefined && !(step > 0)) refusePrompt(label, 'needs a step above 0.');

    return {
      keys: { min: ['number'], max: ['number'], step: ['number'], integer: ['boolean'] },
      describe: (common) => ({
        kind: 'number',
        ...common,
        default: options.default ?? undefined,
        min,
        max,
        step,
        integer,
      }),
      read,
      summarize: (value) => String(value),
      needsAnswer: true,
      requiredMessage: 'Give a number.',
    };
  });

  return request;
}
