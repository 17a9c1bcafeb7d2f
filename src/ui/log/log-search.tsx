import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, type ResponseOf } from '../api/client.ts';
import { Button, IconButton } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { useAction } from '../hooks/use-action.ts';
import { formatNumber, words } from '../words.ts';

/** Where a search stands. `index` is the place of the current match among those that have been fetched. */
export interface Search extends ResponseOf<'GET /api/runs/:id/log/matches'> {
  query: string;
  index: number;
}

interface LogSearchProps {
  runId: string;
  search: Search | undefined;
  onChange: (search: Search | undefined) => void;
}

/** Searches all of a log on the server, and steps through the lines that match. */
export function LogSearch({ runId, search, onChange }: LogSearchProps): JSX.Element {
  const [query, setQuery] = useState('');
  const action = useAction();
  const count = search?.matches.length ?? 0;
  const find = (from: number) => call('GET /api/runs/:id/log/matches', { id: runId, query: { q: query, from } });

  async function start(): Promise<void> {
    onChange(query ? { query, index: 0, ...(await find(1)) } : undefined);
  }

  async function forward(): Promise<void> {
    if (search?.query !== query) return start();
    if (search.index + 1 < count) return onChange({ ...search, index: search.index + 1 });

    // The log may have grown since, so search its rest before wrapping around.
    const { matches, next } = await find((search.matches.at(-1) ?? 0) + 1);
    onChange({ query, matches: [...search.matches, ...matches], next, index: matches.length > 0 ? count : 0 });
  }

  function back(): void {
    if (search) onChange({ ...search, index: (search.index + count - 1) % count });
  }

  function submit(event: Event): void {
    event.preventDefault();
    void action.perform(forward);
  }

  function type(text: string): void {
    setQuery(text);
    if (!text) onChange(undefined);
  }

  return (
    <form class="actions log-search" onSubmit={submit}>
      <input
        class="input"
        type="search"
        aria-label={words.log.search}
        placeholder={words.log.search}
        maxLength={200}
        value={query}
        onInput={(event) => type(event.currentTarget.value)}
      />
      <Button type="submit" busy={action.busy}>
        {words.log.find}
      </Button>
      <IconButton icon="up" label={words.log.previous} unavailable={count === 0} onClick={back} />
      <IconButton
        icon="down"
        label={words.log.next}
        unavailable={count === 0}
        onClick={() => action.perform(forward)}
      />
      <span class="muted" role="status">
        {search &&
          (count === 0
            ? words.log.noMatch
            : words.log.match(search.index + 1, formatNumber(count) + (search.next === null ? '' : '+')))}
      </span>
      <ErrorText message={action.error?.message} />
    </form>
  );
}
