import type { JSX } from 'preact';
import { addresses } from '../addresses.ts';
import { BackLink } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { StartForm } from '../inputs/start-form.tsx';
import { valuesFrom } from '../inputs/values.ts';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';

export function CommandPage({ name, input }: { name: string; input: string }): JSX.Element {
  const resource = useApi('GET /api/commands', {});
  if (!resource.data) return <Pending resource={resource} />;

  const command = resource.data.commands.find((candidate) => candidate.name === name);
  if (!command) return <NotFoundPage subject="command" />;

  return (
    <>
      <BackLink href={addresses.commands()}>{words.commands.back}</BackLink>
      <PageHeader title={command.name} code lead={command.description} />
      {command.help && <p class="help">{command.help}</p>}
      <StartForm command={command} initial={valuesFrom(input, [...command.arguments, ...command.options])} />
    </>
  );
}
