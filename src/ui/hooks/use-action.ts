import { useSignal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { type ApiError, asApiError } from '../api/request.ts';
import { reloads } from '../api/state.ts';

export interface Action {
  busy: boolean;
  /** Why the last try failed. */
  error: ApiError | undefined;
  /** Does the work, unless it is already under way. */
  perform: (work: () => Promise<void>) => Promise<void>;
  clearError: () => void;
}

/** Tracks a request that the user triggers, and allows only one at a time. */
export function useAction(): Action {
  const busy = useSignal(false);
  const error = useSignal<ApiError | undefined>(undefined);

  function clearError(): void {
    error.value = undefined;
  }

  // New code may not fail as the old did.
  useEffect(clearError, [reloads.value]);

  async function perform(work: () => Promise<void>): Promise<void> {
    if (busy.value) return;

    busy.value = true;
    clearError();

    try {
      await work();
    } catch (thrown) {
      error.value = asApiError(thrown);
    } finally {
      busy.value = false;
    }
  }

  return { busy: busy.value, error: error.value, perform, clearError };
}
