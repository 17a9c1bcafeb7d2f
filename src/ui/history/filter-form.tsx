import type { JSX } from 'preact';
import { useId, useLayoutEffect, useState } from 'preact/hooks';
import { ORIGINS, RUN_STATUSES } from '../../run/model/record.ts';
import type { ListedRun } from '../../web/responses.ts';
import { addresses, isNarrowed, type RunFilter } from '../addresses.ts';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Link } from '../components/link.tsx';
import { navigate } from '../router.ts';
import { words } from '../words.ts';

/** The controls that narrow the list. All they do is change the address. `runs` are the source of suggestions. */
export function FilterForm({ filter, runs }: { filter: RunFilter; runs: ListedRun[] }): JSX.Element {
  const id = useId();
  const [draft, setDraft] = useState(filter);
  useLayoutEffect(() => setDraft(filter), [addresses.executions(filter)]);

  function apply(event: Event): void {
    event.preventDefault();
    navigate(addresses.executions({ ...draft, cursor: undefined }));
  }

  function bound(name: keyof RunFilter): { class: string; value: string; onInput: (event: Event) => void } {
    return {
      class: 'input',
      value: draft[name] ?? '',
      onInput: ({ target }) => setDraft({ ...draft, [name]: (target as HTMLInputElement).value || undefined }),
    };
  }

  function suggesting(name: 'command' | 'user'): JSX.Element {
    const suggestions = runs.map((run) => (name === 'command' ? run.command : run.createdBy.name));

    return (
      <Field caption={{ label: words.facts[name] }}>
        {(attributes) => (
          <>
            <input {...attributes} {...bound(name)} type="text" list={id + name} autoCapitalize="off" />
            <datalist id={id + name}>
              {[...new Set(suggestions)].sort().map((each) => (
                <option key={each} value={each} />
              ))}
            </datalist>
          </>
        )}
      </Field>
    );
  }

  return (
    <>
      {filter.parent && (
        <p class="notice page-notice">
          {words.family.filter(filter.parent)}
          <Link class="text-link" href={addresses.run(filter.parent)}>
            {words.execution.open}
          </Link>
        </p>
      )}
      <nav class="filters" aria-label={words.executions.filter}>
        {[undefined, ...RUN_STATUSES].map((status) => (
          <Link
            key={status ?? 'all'}
            href={addresses.executions({ ...filter, status, cursor: undefined })}
            current={status === filter.status}
          >
            {status ? words.statuses[status] : words.executions.all}
          </Link>
        ))}
      </nav>
      <form class="filter-form" onSubmit={apply}>
        <Field caption={{ label: words.history.search }}>
          {(attributes) => (
            <input
              {...attributes}
              {...bound('q')}
              type="search"
              maxLength={200}
              placeholder={words.history.searchHint}
            />
          )}
        </Field>
        {suggesting('command')}
        {suggesting('user')}
        <Field caption={{ label: words.history.since }}>
          {(attributes) => <input {...attributes} {...bound('since')} type="date" max={draft.until} />}
        </Field>
        <Field caption={{ label: words.history.until }}>
          {(attributes) => <input {...attributes} {...bound('until')} type="date" min={draft.since} />}
        </Field>
        <Field caption={{ label: words.facts.origin }}>
          {(attributes) => (
            <select {...attributes} {...bound('origin')}>
              <option value="">{words.history.anywhere}</option>
              {ORIGINS.map((origin) => (
                <option key={origin} value={origin}>
                  {words.origins[origin]}
                </option>
              ))}
            </select>
          )}
        </Field>
        <div class="actions">
          <Button type="submit">{words.history.apply}</Button>
          {isNarrowed(filter) && (
            <Link class="button quiet" href={addresses.executions()}>
              {words.history.clear}
            </Link>
          )}
        </div>
      </form>
    </>
  );
}
