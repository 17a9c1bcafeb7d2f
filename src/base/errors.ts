const FAILED = 1;
const USAGE = 2;
const CANCELLED = 130;
/** The exit code of a process that SIGPIPE ended. */
export const CLOSED_PIPE = 141;

/** Every error code, with the exit code and the HTTP status that it stands for. */
const CATALOGUE = {
  // Mistakes of whoever runs a command.
  command_not_found: [USAGE, 404],
  command_ambiguous: [USAGE, 404],
  input_invalid: [USAGE, 422],
  answer_missing: [USAGE, 422],
  answers_invalid: [USAGE, 422],
  answer_invalid: [USAGE, 422],

  // Mistakes of a command's author.
  config_invalid: [FAILED, 500],
  definition_invalid: [FAILED, 500],
  command_broken: [FAILED, 500],
  output_invalid: [FAILED, 500],
  prompt_invalid: [FAILED, 500],
  prompt_inside_once: [FAILED, 500],
  wait_invalid: [FAILED, 500],
  batch_invalid: [FAILED, 500],
  state_not_storable: [FAILED, 500],
  step_not_found: [FAILED, 500],
  call_too_deep: [FAILED, 500],
  service_missing: [FAILED, 500],
  service_cycle: [FAILED, 500],
  service_lifetime: [FAILED, 500],
  service_async: [FAILED, 500],
  address_invalid: [FAILED, 500],
  module_failed: [FAILED, 500],

  // Ways for a run to end early.
  command_failed: [FAILED, 500],
  call_failed: [FAILED, 500],
  exec_failed: [FAILED, 500],
  exit_code: [FAILED, 500],
  exited: [FAILED, 500],
  download_failed: [FAILED, 500],
  timed_out: [FAILED, 500],
  wait_timeout: [FAILED, 500],
  item_failed: [FAILED, 500],
  rollback_failed: [FAILED, 500],
  cancelled: [CANCELLED, 409],
  interrupted: [FAILED, 409],
  output_closed: [CLOSED_PIPE, 409],
  journal_mismatch: [FAILED, 409],
  run_expired: [FAILED, 409],
  approval_expired: [FAILED, 409],
  command_locked: [FAILED, 409],
  installed_already: [FAILED, 409],
  not_installed: [FAILED, 503],
  command_vetoed: [FAILED, 403],

  // Requests about a run.
  run_not_found: [USAGE, 404],
  run_conflict: [FAILED, 409],
  search_failed: [FAILED, 502],
  file_not_found: [USAGE, 404],
  back_refused: [FAILED, 409],
  fresh_retry_needed: [FAILED, 409],
  prompt_closed: [FAILED, 409],
  wait_closed: [FAILED, 409],
  batch_not_found: [USAGE, 404],
  callback_not_found: [USAGE, 404],
  callback_closed: [FAILED, 410],
  message_invalid: [USAGE, 422],
  holder_busy: [FAILED, 503],
  no_worker: [FAILED, 503],
  holder_replaced: [FAILED, 409],

  // The store.
  store_unavailable: [FAILED, 503],
  store_failed: [FAILED, 503],
  store_too_new: [FAILED, 503],
  key_invalid: [FAILED, 503],

  // Sync.
  sync_not_found: [USAGE, 404],
  sync_conflict: [FAILED, 409],
  sync_failed: [FAILED, 503],

  // HTTP.
  request_invalid: [USAGE, 400],
  unauthenticated: [FAILED, 401],
  forbidden: [FAILED, 403],
  session_changed: [FAILED, 409],
  route_not_found: [USAGE, 404],
  request_too_large: [USAGE, 413],
  too_many_requests: [FAILED, 429],
  body_consumed: [FAILED, 500],
  stopping: [FAILED, 503],
  listen_failed: [FAILED, 500],
  internal: [FAILED, 500],
} as const;

/** The stable name of something that can go wrong. */
export type ErrorCode = keyof typeof CATALOGUE;

interface ErrorDetails {
  cause?: unknown;
  exitCode?: number;
  fields?: Record<string, string> | undefined;
}

/** An error raised by Cuecard itself. Its message names the cause and, where there is one, the fix. */
export class CuecardError extends Error {
  override name = 'CuecardError';
  readonly code: ErrorCode;
  readonly exitCode: number;
  /** For wrong input: what is wrong with each argument or option, by name. */
  readonly fields: Record<string, string> | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.exitCode = details.exitCode ?? CATALOGUE[code][0];
    this.fields = details.fields;
  }
}

/** Throws the error for a wrong command line, argument or option. */
export function refuseInput(problem: string): never {
  throw new CuecardError('input_invalid', problem);
}

/** The HTTP status that reports an error code. */
export function httpStatusOf(code: ErrorCode): (typeof CATALOGUE)[ErrorCode][1] {
  return CATALOGUE[code][1];
}

/** Whether a thrown value is a Cuecard error with one of the given codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is CuecardError {
  return error instanceof CuecardError && codes.includes(error.code);
}

/** The message of anything that can be thrown. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  if (error instanceof Error) return error.message || error.name;
  if (typeof error !== 'object' || error === null) return String(error);

  return 'message' in error ? String(error.message) : 'An object that is not an Error was thrown.';
}

/** What `work` returns, or undefined if it throws. For failures whose reason does not matter. */
export function attempt<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The `code` that Node and database drivers put on their errors, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** For the `catch` of an optional package's `import()`: says how to install it, and passes any other failure on. */
export function explainAbsence(code: ErrorCode, problem: string, packages: string): (cause: unknown) => never {
  return (cause) => {
    if (systemCodeOf(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause;

    throw new CuecardError(code, `${problem} Run "npm install ${packages}".`, { cause });
  };
}

export function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}
