// The address of a `callback()`. Its token is the only credential, so no reply tells anything of the run, and neither
// the token nor the path is ever logged.
import { digestOf } from '../../access/secrets.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { isRunId } from '../../base/ids.ts';
import type { Json } from '../../base/json.ts';
import { formatSize } from '../../output/amounts.ts';
import { MAX_MESSAGE_SIZE } from '../../run/model/limits.ts';
import { clientAddress } from '../client.ts';
import { RateLimit } from '../rate-limit.ts';
import { readAnyJson } from '../request.ts';
import type { ErrorResponse, MessageReceipt } from '../responses.ts';
import { route } from '../route.ts';
import type { RequestContext, Site } from '../site.ts';

const REQUESTS_A_MINUTE = 60;

const ERRORS = {
  400: 'The body is neither empty nor JSON.',
  404: 'There is no such callback.',
  410: 'This callback takes no message any more.',
  413: `The message is larger than ${formatSize(MAX_MESSAGE_SIZE)}.`,
  422: "The message does not fit the callback's schema, or is nested too deeply.",
  429: `A callback takes ${REQUESTS_A_MINUTE} requests a minute. Try again later.`,
  503: 'The message cannot be stored now. Send it again later.',
};

/** The statuses of a route that returns `receipt()`. */
export const RECEIPT = { status: 202, otherStatuses: { 200: 'It has had its message. Nothing has changed.' } } as const;

export function receipt(context: RequestContext, status: MessageReceipt['status']): MessageReceipt | Response {
  return status === 'repeated' ? context.json({ status }, 200) : { status };
}

export function callbackRoutes(site: Site) {
  const requests = new RateLimit(REQUESTS_A_MINUTE);
  const guesses = new RateLimit(REQUESTS_A_MINUTE);

  return [
    route('POST /api/callbacks/:id/:token', {
      id: 'sendCallback',
      summary: 'Takes the message of a callback: any JSON value under any content type, or an empty body for null',
      access: 'public',
      consumes: 'application/json',
      isBodyOptional: true,
      ...RECEIPT,
      errors: ERRORS,
      async handle({ context, params: { id, token } }) {
        if (!isRunId(id)) throw new CuecardError('callback_not_found', ERRORS[404]);

        // Guesses count for each run apart. Else a stranger behind the same proxy could lock out every real sender.
        const guesser = `${clientAddress(site, context)} ${id}`;
        const callback = digestOf(id, token);
        if (requests.isExhausted(callback) || guesses.isExhausted(guesser))
          throw new CuecardError('too_many_requests', ERRORS[429]);
        requests.count(callback);

        const message = (await readAnyJson(context, MAX_MESSAGE_SIZE)) as Json;
        try {
          return receipt(context, await site.runs.signal(id, { token }, message));
        } catch (error) {
          if (hasCode(error, 'callback_not_found')) guesses.count(guesser);
          throw forStranger(site, error);
        }
      },
    }),

    route('GET /api/callbacks/:id/:token', {
      id: 'getCallback',
      summary: 'Resolves nothing, since link previews and mail scanners fetch any address that they see',
      access: 'public',
      status: 405,
      handle({ context }): ErrorResponse {
        context.header('allow', 'POST');

        return { error: { code: 'request_invalid', message: 'Send the message to this address with POST.' } };
      },
    }),
  ];
}

/** The engine's own messages may name the run's command, status or error. */
function forStranger({ logError }: Site, error: unknown): CuecardError {
  if (hasCode(error, 'message_invalid', 'request_too_large', 'too_many_requests')) return error;
  if (hasCode(error, 'callback_not_found', 'run_not_found')) return new CuecardError('callback_not_found', ERRORS[404]);
  if (hasCode(error, 'callback_closed')) return new CuecardError('callback_closed', ERRORS[410]);
  if (hasCode(error, 'stopping', 'no_worker', 'holder_busy')) return new CuecardError(error.code, ERRORS[503]);

  logError(error);
  return new CuecardError('holder_busy', ERRORS[503]);
}
