// The routes with which a signed-in user ends a wait that is not a prompt.
import type { Json } from '../../base/json.ts';
import { anything, required, text } from '../params.ts';
import { route } from '../route.ts';
import type { Site } from '../site.ts';
import { RECEIPT, receipt } from './callbacks.ts';
import { longPoll, showSettled } from './settled.ts';

export function waitRoutes(site: Site) {
  const { runs } = site;

  return [
    route('POST /api/runs/:id/signals', {
      id: 'signalRun',
      summary: 'Sends a message to a callback by its name',
      access: { run: 'signal' },
      body: {
        name: required(text(), 'The body needs "name": the name of the callback.'),
        value: anything('The message. None is null.'),
      },
      ...RECEIPT,
      errors: {
        404: 'There is no such run or callback, or this user may not read the run.',
        409: 'Several open callbacks have that name.',
        410: 'The callback takes no message any more.',
        422: "The message does not fit the callback's schema.",
        503: 'Its process is busy or stopping.',
      },
      async handle({ context, access, run, body }) {
        const message = (body.value ?? null) as Json;

        return receipt(context, await runs.signal(run.id, { name: body.name }, message, access.user));
      },
    }),

    route('POST /api/runs/:id/waits/:waitId/skip', {
      id: 'skipSleep',
      summary: 'Skips the rest of a sleep. Unless it is skippable, only administrators may',
      access: { run: 'skip' },
      query: longPoll,
      errors: { 409: 'That wait is not an open sleep.', 503: 'Its process is busy or stopping.' },
      async handle(request) {
        const { access, run, params } = request;
        access.assertSkip(run, params.waitId);
        await runs.skip(run.id, params.waitId, access.user);

        return showSettled(site, request);
      },
    }),
  ];
}
