import { digestOf } from '../../access/secrets.ts';
import { resolveInput, valuesByName } from '../../command/resolve.ts';
import { flag, object, required, text } from '../params.ts';
import { route } from '../route.ts';
import { clientOf, type Site } from '../site.ts';
import { longPoll, showSettled } from './settled.ts';

const WRONG_STATUS = { 409: 'Its status does not permit that.' };

export function runRoutes(site: Site) {
  const { runtime, runs } = site;

  return [
    route('POST /api/runs', {
      id: 'startRun',
      summary: 'Starts a command',
      headers: { 'Idempotency-Key': text({ description: 'The same key gives the same run.' }) },
      body: {
        command: required(text(), 'The body needs "command": the name of the command to run.'),
        input: object('Arguments and options by name.'),
      },
      status: 201,
      errors: { 404: 'The command is not exposed.', 409: 'It is locked.', 422: 'The input is wrong.' },
      async handle({ context, access, headers, body }) {
        const command = await access.command(body.command);
        const input = await resolveInput(command, valuesByName(command, body.input ?? {}), { env: runtime.env });
        await access.assertInput(command, input.values);

        // A key is scoped to its user: another user's equal key starts another run.
        const key = headers['Idempotency-Key'];
        const scopedKey = key ? digestOf(access.user.type, access.user.id, key) : null;
        const launch = { command, input, client: clientOf(context) };
        const id = await runs.startOnce(launch, scopedKey, (newId) => runtime.approve(launch, newId));

        // Only the row has the mode, and reading it would slow down every other start.
        return access.show(command.definition.rollback ? await runs.find(id) : { id, rollbackMode: null });
      },
    }),

    route('GET /api/runs/:id', {
      id: 'getRun',
      summary: 'Gives a run',
      access: { run: 'read' },
      query: longPoll,
      handle: (request) => showSettled(site, request),
    }),

    route('DELETE /api/runs/:id', {
      id: 'deleteRun',
      summary: 'Removes a run that has ended',
      access: { run: 'delete' },
      status: 204,
      errors: WRONG_STATUS,
      handle: async ({ run }) => void (await runs.delete(run.id)),
    }),

    route('POST /api/runs/:id/cancel', {
      id: 'cancelRun',
      summary: 'Cancels a run',
      access: { run: 'cancel' },
      errors: WRONG_STATUS,
      async handle({ access, run }) {
        await runs.cancel(run.id, access.user);

        return access.show(run);
      },
    }),

    route('POST /api/runs/:id/retry', {
      id: 'retryRun',
      summary: 'Retries a failed or interrupted run from its step',
      access: { run: 'retry' },
      query: { fresh: flag('Reuses nothing of that step.') },
      errors: WRONG_STATUS,
      async handle({ context, access, run, query }) {
        await runs.retryOrQueue(run.id, clientOf(context), query.fresh);

        return access.show(run);
      },
    }),

    route('POST /api/runs/:id/rollback', {
      id: 'rollBackRun',
      summary: 'Runs the undo methods of a run whose rollback is available or has failed',
      access: { run: 'rollBack' },
      query: longPoll,
      errors: WRONG_STATUS,
      async handle(request) {
        await runs.rollBack(request.run.id, request.access.user);

        return showSettled(site, request);
      },
    }),

    route('POST /api/runs/:id/rollback/stop', {
      id: 'stopRollback',
      summary: 'Stops a rollback that is running, which then counts as failed',
      access: { run: 'cancel' },
      errors: WRONG_STATUS,
      async handle({ access, run }) {
        await runs.stopRollback(run.id, access.user);

        return access.show(run);
      },
    }),

    route('DELETE /api/runs/:id/rollback', {
      id: 'dismissRollback',
      summary: 'Gives up a rollback that is available or has failed',
      access: { run: 'cancel' },
      errors: WRONG_STATUS,
      async handle({ access, run }) {
        await runs.dismissRollback(run.id, access.user);

        return access.show(run);
      },
    }),
  ];
}
