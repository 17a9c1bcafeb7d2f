import { splitList } from '../base/text.ts';
import { confirm } from '../prompt/kinds/confirm.ts';
import { multiselect, select } from '../prompt/kinds/select.ts';
import { password, text } from '../prompt/kinds/text.ts';
import { Refusal } from '../prompt/reading.ts';
import type { Input } from './inputs.ts';
import { readInput } from './resolve.ts';

/** Asks for a required argument or option that is missing, with the author's prompt or one that suits its type. */
export async function askForInput(input: Input): Promise<unknown> {
  const { spec, prompt } = input;
  if (typeof prompt === 'function') return prompt();

  const common = {
    name: spec.name,
    label: (typeof prompt === 'string' && prompt) || spec.description || labelOf(spec.name),
  };
  const validate = (raw: unknown): Promise<string | undefined> => problemWith(input, raw);

  if (spec.choices && spec.list) return multiselect({ ...common, options: spec.choices, required: true, validate });
  if (spec.choices) return select({ ...common, options: spec.choices, validate });
  if (spec.type === 'boolean' && !spec.list) return confirm(common);

  const ask = spec.secret ? password : text;
  if (!spec.list) return ask({ ...common, required: true, validate });

  return ask({
    ...common,
    hint: 'Separate several values with commas.',
    required: true,
    validate: (answer) => validate(splitList(answer)),
    transform: (answer) => splitList(answer),
  });
}

async function problemWith(input: Input, raw: unknown): Promise<string | undefined> {
  if (Array.isArray(raw) && raw.length === 0) return 'Give at least one value.';

  try {
    await readInput(input, raw);
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

function labelOf(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2').replace(/[-_.]+/g, ' ');

  return words.charAt(0).toUpperCase() + words.slice(1).toLowerCase();
}
