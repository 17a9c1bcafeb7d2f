import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ExposedCommand } from '../../access/exposure.ts';
import type { CommandsResponse } from '../../web/responses.ts';
import { addresses } from '../addresses.ts';
import { groupsOf } from '../command-groups.ts';
import { Form } from '../components/form.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Sentence } from '../components/sentence.tsx';
import { EmptyState, Pending } from '../components/states.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { navigate } from '../router.ts';
import { words } from '../words.ts';

/** "Run command": the commands that the browser may run. */
export function CommandsPage(): JSX.Element {
  const resource = useApi('GET /api/commands', {});

  return (
    <>
      <PageHeader title={words.commands.title} lead={words.commands.lead} />
      {resource.data ? <CommandList {...resource.data} /> : <Pending resource={resource} />}
    </>
  );
}

function CommandList(response: CommandsResponse): JSX.Element {
  const commands = response.commands.filter(({ hidden }) => !hidden);
  const [query, setQuery] = useState('');
  const found = commands.filter((command) => matches(command, query));
  const groups = groupsOf(found, response.groups);

  if (commands.length === 0) {
    return (
      <EmptyState icon="terminal" title={words.commands.none} text={<Sentence text={words.commands.noneText} />} />
    );
  }

  function openFirst(): void {
    const first = found.find((command) => command.name === query.trim()) ?? groups[0]?.[1][0];
    if (first && query.trim()) navigate(addresses.command(first.name));
  }

  return (
    <>
      <Form class="search" onSubmit={openFirst}>
        <Icon name="search" />
        <input
          type="search"
          class="input"
          aria-label={words.commands.search}
          placeholder={words.commands.search}
          autoComplete="off"
          autoCapitalize="off"
          spellcheck={false}
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
      </Form>
      <p class="visually-hidden" role="status">
        {query && words.commands.count(found.length)}
      </p>
      {found.length === 0 && (
        <EmptyState icon="search" title={words.commands.noMatch} text={words.commands.noMatchText(query.trim())} />
      )}
      {groups.map(([group, members]) => (
        <section key={group} class="command-group">
          <h2 class="eyebrow">{group}</h2>
          <ul class="card">
            {members.map((command) => (
              <CommandRow key={command.name} command={command} />
            ))}
          </ul>
        </section>
      ))}
    </>
  );
}

function CommandRow({ command }: { command: ExposedCommand }): JSX.Element {
  return (
    <li>
      <Link class="command-row" href={addresses.command(command.name)}>
        <span class="command-name">{command.name}</span>
        <span class="command-description">{command.description}</span>
        {command.flow && <span class="tag">{words.commands.flow}</span>}
        <Icon name="forward" />
      </Link>
    </li>
  );
}

function matches({ name, description }: ExposedCommand, query: string): boolean {
  const text = `${name} ${description}`.toLowerCase();
  const terms = query.toLowerCase().split(/\s+/);

  return terms.every((term) => text.includes(term));
}
