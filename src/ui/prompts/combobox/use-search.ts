import { useLayoutEffect, useState } from 'preact/hooks';
import type { Choice } from '../../../prompt/description.ts';
import { asApiError } from '../../api/request.ts';
import type { ControlServer } from '../control.ts';

const TYPING_DELAY = 180;

export interface Results {
  options: Choice[];
  /** What the options were found for. While `pending`, that is not what the box holds. */
  query: string;
  pending?: boolean;
  /** Whether the server may have left some out. */
  partial?: boolean;
  failure?: { message: string; retry: () => void };
}

interface Reply {
  query: string;
  options: Choice[];
  error?: string;
}

const MAX_RESULTS = 100;
const NONE: Choice[] = [];

/** Searches while the list is open, once typing pauses. A new query aborts the previous search. */
export function useSearch(server: ControlServer, query: string, isOpen: boolean): Results {
  const [reply, setReply] = useState<Reply>();
  const [attempt, setAttempt] = useState(0);

  useLayoutEffect(() => {
    // In a form, the other fields may have changed by the time it opens again.
    if (!isOpen) return setReply(undefined);

    const controller = new AbortController();

    async function search(): Promise<void> {
      const found = await server.search(query, controller.signal).then(
        (options) => ({ options }),
        (error: unknown) => ({ options: NONE, error: asApiError(error).message }),
      );

      if (!controller.signal.aborted) setReply({ query, ...found });
    }

    const timer = setTimeout(search, query === '' ? 0 : TYPING_DELAY);

    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [query, isOpen, attempt]);

  function retry(): void {
    setReply(undefined);
    setAttempt((count) => count + 1);
  }

  const options = reply?.options ?? NONE;
  const pending = reply?.query !== query;
  const failure = reply?.error && !pending ? { message: reply.error, retry } : undefined;

  return { options, query: reply?.query ?? query, pending, partial: options.length >= MAX_RESULTS, failure };
}
