import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import type { ExposedCommand } from '../../access/exposure.ts';
import { attempt } from '../../base/errors.ts';
import type { Json } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { isCodeBroken } from '../api/state.ts';
import { BackLink } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { StartForm } from '../inputs/start-form.tsx';
import { inputsOf, valuesFrom } from '../inputs/values.ts';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';

interface CommandPageProps {
  name: string;
  /** JSON that fills in the form. */
  input: string;
  /** The id of a run whose input fills it in instead. */
  again: string;
}

export function CommandPage({ name, input, again }: CommandPageProps): JSX.Element {
  const resource = useApi('GET /api/commands', {});
  const shown = useRef<{ response?: object; command?: ExposedCommand }>({});
  if (!resource.data) return <Pending resource={resource} />;

  if (shown.current.response !== resource.data) {
    const listed = resource.data.commands.find((candidate) => candidate.name === name);
    // A command whose file has an error is not listed. Its form stays, with what has been typed.
    const command = listed ?? (isCodeBroken.peek() ? shown.current.command : undefined);
    shown.current = { response: resource.data, command };
  }

  const { command } = shown.current;
  if (!command) return <NotFoundPage subject="command" />;

  return (
    <>
      <BackLink href={addresses.commands()}>{words.commands.back}</BackLink>
      <PageHeader title={command.name} code lead={command.description} />
      {command.help && <p class="help">{command.help}</p>}
      {again ? (
        <RepeatForm command={command} runId={again} />
      ) : (
        <FilledForm command={command} given={attempt(() => JSON.parse(input)) ?? {}} />
      )}
    </>
  );
}

function RepeatForm({ command, runId }: { command: ExposedCommand; runId: string }): JSX.Element {
  const run = useApi('GET /api/runs/:id', { id: runId });
  if (!run.data && run.error?.status !== 404) return <Pending resource={run} />;

  const given = run.data?.command === command.name ? run.data.givenInput : null;

  return (
    <>
      {!given && inputsOf(command).length > 0 && <p class="notice page-notice">{words.form.inputUnknown}</p>}
      <FilledForm command={command} given={given ?? {}} />
    </>
  );
}

function FilledForm({ command, given }: { command: ExposedCommand; given: Record<string, Json> }): JSX.Element {
  const { values, omitted } = valuesFrom(given, command);

  return (
    <>
      {omitted.length > 0 && <p class="notice page-notice">{words.form.omitted(omitted.join(', '))}</p>}
      <StartForm command={command} initial={values} />
    </>
  );
}
