import { useEffect, useState } from 'preact/hooks';
import type { Api } from '../../web/api.ts';
import { type Arguments, call, type Input, type ResponseOf, urlOf } from '../api/client.ts';
import { type ApiError, asApiError, NO_RESPONSE } from '../api/request.ts';
import { reloads } from '../api/state.ts';
import { pause } from '../live/pause.ts';

const RETRY_DELAY = 1500;

/** Something that is fetched. Once there is `data`, it stays through later errors. */
export interface Resource<Data> {
  data?: Data;
  error?: ApiError;
  reload: () => void;
}

/**
 * Fetches something, and again whenever `key` or the server's code changes, or the server comes back from an outage.
 * `refreshAfter` gives the milliseconds for which a result stays fresh; by default, for ever.
 */
export function useResource<Data>(
  key: string,
  load: () => Promise<Data>,
  refreshAfter: (data: Data) => number = () => Number.POSITIVE_INFINITY,
): Resource<Data> {
  const [state, setState] = useState<{ key: string; data?: Data; error?: ApiError }>({ key });
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    let data = state.key === key ? state.data : undefined;

    async function fetchOnce(): Promise<number> {
      try {
        data = await load();
        if (!signal.aborted) setState({ key, data });

        return refreshAfter(data);
      } catch (thrown) {
        const error = asApiError(thrown);
        if (!signal.aborted) setState({ key, data, error });

        return error.status === NO_RESPONSE || error.status >= 500 ? RETRY_DELAY : Number.POSITIVE_INFINITY;
      }
    }

    async function keepFresh(): Promise<void> {
      while (!signal.aborted) {
        const isUnwatched = document.hidden && data !== undefined;
        await pause(isUnwatched ? RETRY_DELAY : await fetchOnce(), signal);
      }
    }

    void keepFresh();
    return () => controller.abort();
  }, [key, attempt, reloads.value]);

  const reload = (): void => setAttempt((count) => count + 1);

  return state.key === key ? { data: state.data, error: state.error, reload } : { reload };
}

/** The response of a route, which is fetched again whenever its URL changes. */
export function useApi<Endpoint extends keyof Api & `GET ${string}`>(
  endpoint: Endpoint,
  input: Input<Endpoint>,
  refreshAfter?: (data: ResponseOf<Endpoint>) => number,
): Resource<ResponseOf<Endpoint>> {
  const request = [input] as Arguments<Endpoint>;

  return useResource(urlOf(endpoint, ...request), () => call(endpoint, ...request), refreshAfter);
}
