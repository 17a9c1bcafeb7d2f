import type { ErrorResponse } from '../../web/responses.ts';
import { EXPECTED_USER, userKeyOf } from '../../web/sign-in/expected-user.ts';
import { translated, translatedProblems, words } from '../words.ts';
import { sessionChecks, shownUser, unreachable, wasRefused } from './state.ts';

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
  /** For an answer that came second: who gave the first. */
  readonly answeredBy: string | undefined;

  constructor(status: number, message: string, details: Partial<ErrorResponse['error']> = {}) {
    const { code = '', fields = {}, answeredBy } = details;
    super(answeredBy ? words.run.alreadyAnswered(answeredBy) : translated(message, code));
    this.answeredBy = answeredBy;
    this.code = code;
    this.status = status;
    this.fields = translatedProblems(fields);
  }
}

/** Anything that was thrown, as an `ApiError`. A response that breaks off midway counts as none. */
export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(NO_RESPONSE, words.states.unreachable);
}

/** The header that names the user whom this tab shows. */
export function userHeader(): Record<string, string> {
  const user = shownUser.peek();

  return user ? { [EXPECTED_USER]: userKeyOf(user) } : {};
}

/** Sends a request and returns its successful response. It keeps `unreachable` and the session up to date. */
export async function send(url: string, init: RequestInit = {}): Promise<Response> {
  const signal = init.signal ?? AbortSignal.timeout(TIMEOUT);
  const response = await fetch(url, { cache: 'no-store', ...init, signal }).catch(() => undefined);
  init.signal?.throwIfAborted();

  return successOf(response, init.method);
}

/** Returns a successful response, and throws for any other. `undefined` stands for no response at all. */
export async function successOf(response: Response | undefined, method = 'GET'): Promise<Response> {
  const error = response?.ok ? undefined : await errorOf(response);
  unreachable.value = error?.status === NO_RESPONSE;

  // A 401 may be for a session that another tab has just replaced, so the session's own route decides.
  const hasChanged = error?.code === 'session_changed';
  if (hasChanged && method !== 'GET') wasRefused.value = true;
  if (hasChanged || (error?.status === 401 && !(method === 'GET' && response?.url.endsWith('/api/session'))))
    sessionChecks.value++;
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
