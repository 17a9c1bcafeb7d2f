import type { ErrorResponse } from '../../web/responses.ts';
import { translated, translatedProblems, words } from '../words.ts';
import { signedOut, unreachable } from './state.ts';

/** The status of an `ApiError` for a request that got no answer. */
export const NO_RESPONSE = 0;

const GATEWAY_STATUSES = [502, 503, 504];
const TIMEOUT = 60_000;

/** A request that the server refused or never answered. Its message can be shown as it is. */
export class ApiError extends Error {
  readonly status: number;
  readonly code: string;
  /** What is wrong with each argument, option or field, by name. */
  readonly fields: ReadonlyMap<string, string>;

  constructor(status: number, message: string, { code = '', fields = {} }: Partial<ErrorResponse['error']> = {}) {
    super(translated(message, code));
    this.code = code;
    this.status = status;
    this.fields = translatedProblems(fields);
  }
}

/** Anything that was thrown, as an `ApiError`. A response that breaks off midway counts as none. */
export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(NO_RESPONSE, words.states.unreachable);
}

/** Sends a request and returns its successful response. It keeps `unreachable` and `signedOut` up to date. */
export async function send(url: string, init: RequestInit = {}): Promise<Response> {
  const signal = init.signal ?? AbortSignal.timeout(TIMEOUT);
  const response = await fetch(url, { cache: 'no-store', ...init, signal }).catch(() => undefined);
  init.signal?.throwIfAborted();

  return successOf(response);
}

/** Returns a successful response, and throws for any other. `undefined` stands for no response at all. */
export async function successOf(response: Response | undefined): Promise<Response> {
  const error = response?.ok ? undefined : await errorOf(response);
  unreachable.value = error?.status === NO_RESPONSE;
  if (error?.status === 401) signedOut.value = true;
  if (error || !response) throw asApiError(error);

  return response;
}

async function errorOf(response: Response | undefined): Promise<ApiError> {
  if (!response) return new ApiError(NO_RESPONSE, words.states.unreachable);

  const body: Partial<ErrorResponse> | null = await response.json().catch(() => null);
  if (body?.error?.message) return new ApiError(response.status, body.error.message, body.error);

  // Without our error body, the response comes from a proxy whose server is down.
  if (GATEWAY_STATUSES.includes(response.status)) return new ApiError(NO_RESPONSE, words.states.unreachable);

  return new ApiError(response.status, words.states.unexpected(response.status));
}
