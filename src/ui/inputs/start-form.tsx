import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { ExposedCommand } from '../../access/exposure.ts';
import { addresses } from '../addresses.ts';
import { call } from '../api/client.ts';
import { ApiError } from '../api/request.ts';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { useAction } from '../hooks/use-action.ts';
import { navigate } from '../router.ts';
import { words } from '../words.ts';
import { InputField } from './input-field.tsx';
import { fallbacksOf, type Input, type InputValues, inputOf, inputsOf, valuesFrom } from './values.ts';

/** The form for a command's arguments and options, which starts a run. */
export function StartForm({ command, initial }: { command: ExposedCommand; initial: InputValues }): JSX.Element {
  const [entered, setEntered] = useState({ command, values: initial });
  // The command may be edited while its form is open.
  const fitted = (from: typeof entered): InputValues =>
    from.command === command ? from.values : valuesFrom(inputOf(from.values), command, true).values;
  const values = useMemo(() => fitted(entered), [entered, command]);
  const [refusedValues, setRefusedValues] = useState(values);
  const action = useAction();
  const inputs = inputsOf(command);
  const fallbacks = fallbacksOf(command, values);

  // Sending the same input again, as after a lost response, finds the run that it has already started.
  const idempotencyKey = useMemo(randomKey, [values]);

  async function start(): Promise<void> {
    setRefusedValues(values);

    const input = inputOf(values);
    // An empty list counts as not given, so the command would get the very items that were removed.
    const emptied = inputs.filter(({ name }) => {
      const items = fallbacks.get(name)?.value;

      return values.has(name) && !Object.hasOwn(input, name) && Array.isArray(items) && items.length > 0;
    });
    if (emptied.length > 0) {
      const fields = Object.fromEntries(emptied.map(({ name }) => [name, words.form.cannotBeEmpty]));
      throw new ApiError(422, words.form.cannotBeEmpty, { fields });
    }

    const body = { command: command.name, input };
    const run = await call('POST /api/runs', { body, headers: { 'Idempotency-Key': idempotencyKey } });
    navigate(addresses.run(run.id));
  }

  function errorOf({ name }: Input): string | undefined {
    return values.get(name) === refusedValues.get(name) ? action.error?.fields.get(name) : undefined;
  }

  function section(title: string, members: Input[]): JSX.Element | null {
    if (members.length === 0) return null;

    return (
      <section class="form-section">
        <h2>{title}</h2>
        <div class="fields">
          {members.map((input) => (
            <InputField
              key={input.name}
              input={input}
              value={values.get(input.name)}
              fallback={fallbacks.get(input.name)}
              error={errorOf(input)}
              onChange={(value) =>
                setEntered((current) => ({ command, values: new Map(fitted(current)).set(input.name, value) }))
              }
            />
          ))}
        </div>
      </section>
    );
  }

  const isShownInPlace = inputs.some(({ name }) => action.error?.fields.has(name));

  return (
    <Form class="card start-form" refusal={action.error} onSubmit={() => action.perform(start)}>
      {section(words.form.arguments, command.arguments)}
      {section(words.form.options, command.options)}
      {inputs.length === 0 && <p class="card-note">{words.form.noInput}</p>}
      <div class="form-footer">
        {!isShownInPlace && <ErrorText message={action.error?.message} />}
        <Button type="submit" look="primary" busy={action.busy}>
          {words.form.start}
        </Button>
      </div>
    </Form>
  );
}

/** `crypto.randomUUID` is missing on plain HTTP. */
function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}
