import type { JSX } from 'preact';
import { addresses } from '../addresses.ts';
import { api } from '../api/routes.ts';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { useResource } from '../hooks/use-resource.ts';
import { OutputBlock } from '../output/output-block.tsx';
import { NotFoundPage } from './not-found.tsx';

const PLACE = { runId: '', headingLevel: 2 };

/** A page that a module draws with the output functions. */
export function ModulePage({
  module,
  name,
  query,
}: {
  module: string;
  name: string;
  query: Record<string, string>;
}): JSX.Element {
  const resource = useResource(JSON.stringify([module, name, query]), () => api.page(module, name, query));
  if (resource.error?.status === 404) return <NotFoundPage subject="page" />;
  if (!resource.data) return <Pending resource={resource} />;

  const { title, output, actions } = resource.data;
  const buttons = actions.map(({ label, command, input }, index) => (
    <Link key={index} class="button plain" href={addresses.command(command, input)}>
      {label}
    </Link>
  ));

  return (
    <>
      <PageHeader title={title}>{buttons.length > 0 && buttons}</PageHeader>
      <div class="entries">
        {output.map((event, index) => (
          <OutputBlock key={index} output={event} place={PLACE} />
        ))}
      </div>
    </>
  );
}
