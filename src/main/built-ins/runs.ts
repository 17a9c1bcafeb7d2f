import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource, Completion } from '../../command/definition.ts';
import { ITEM_STATUSES } from '../../run/model/items.ts';
import { RUN_STATUSES, type RunStatus } from '../../run/model/record.ts';
import { historyCommands, LISTED_BY_DEFAULT } from './history.ts';

export const CONCURRENCY_OPTION = {
  type: 'integer',
  description: 'How many runs work here at once. By default runs.concurrency, or 100',
} as const;

const HERE_OPTION = {
  type: 'boolean',
  description: 'Stay in this folder, rather than enter the one where it started',
} as const;

/** The options of `runs:items` that only its list has. */
const LISTING = ['status', 'format', 'limit'] as const;

export function runCommands(runtime: AppRuntime): CommandSource[] {
  const views = (): Promise<typeof import('./run-views.ts')> => import('./run-views.ts');
  const actions = (): Promise<typeof import('./run-actions.ts')> => import('./run-actions.ts');
  const rollbacks = (): Promise<typeof import('./run-rollback.ts')> => import('./run-rollback.ts');
  const waits = (): Promise<typeof import('./run-waits.ts')> => import('./run-waits.ts');
  const choice = (): Promise<typeof import('./run-choice.ts')> => import('./run-choice.ts');

  /** The `id` argument. Tab and the prompt for it offer the recent runs that have one of the statuses. */
  const idArgument = (...statuses: RunStatus[]) => ({
    description: 'The id of the run',
    complete: async (): Promise<Completion[]> => (await choice()).completeRun(runtime, statuses),
    prompt: async (): Promise<string> => (await choice()).chooseRun(runtime, statuses),
  });

  const show = defineCommand({
    signature: 'runs:show | Show the record of a run {id}',
    arguments: { id: idArgument(...RUN_STATUSES) },
    options: {
      format: {
        choices: ['text', 'log', 'answers'],
        default: 'text',
        description: 'The record, all of its output, or its answers as a file',
      },
    },
    async handle(io) {
      const { showRun, printLog } = await views();
      const { printAnswers } = await import('./run-answers.ts');
      const print = { text: showRun, log: printLog, answers: printAnswers }[io.option('format')];

      return print(runtime, io, io.argument('id'));
    },
  });

  const resume = defineCommand({
    signature: 'runs:resume | Continue a waiting run here {id}',
    arguments: { id: idArgument('waiting', 'queued') },
    options: { here: HERE_OPTION },
    handle: async (io) => (await actions()).resumeRun(runtime, io.argument('id'), io.options()),
  });

  const retry = defineCommand({
    signature: 'runs:retry | Run a failed or interrupted run again, from the step where it stopped {id}',
    arguments: { id: idArgument('failed', 'interrupted') },
    options: {
      fresh: { type: 'boolean', description: "Reuse none of that step's answers and results" },
      reuse: {
        type: 'boolean',
        conflicts: ['fresh'],
        description: 'Reuse its results even if they may no longer hold',
      },
      here: HERE_OPTION,
    },
    handle: async (io) => (await actions()).retryRun(runtime, io.argument('id'), io.options()),
  });

  const cancel = defineCommand({
    signature: 'runs:cancel | Cancel a run {id}',
    arguments: { id: idArgument('waiting', 'running', 'queued', 'interrupted') },
    handle: async (io) => (await rollbacks()).cancelRun(runtime, io, io.argument('id')),
  });

  const rollback = defineCommand({
    signature: 'runs:rollback | Undo the steps of a run that did not complete, latest first {id}',
    arguments: { id: idArgument('failed', 'interrupted', 'cancelled') },
    options: {
      stop: { type: 'boolean', description: 'Stop a rollback that is running, which then counts as failed' },
      dismiss: { type: 'boolean', description: 'Give the rollback up, and leave things as they are' },
      here: HERE_OPTION,
    },
    async handle(io) {
      const { dismissRollback, rollBackRun, stopRollback } = await rollbacks();
      const { stop, dismiss, here } = io.options();
      const id = io.argument('id');

      const stopped = stop && (await stopRollback(runtime, io, id));
      if (dismiss) return dismissRollback(runtime, io, id);

      return stopped || rollBackRun(runtime, io, id, { here });
    },
  });

  const signal = defineCommand({
    signature: `runs:signal | Send a message to a run's callback {id} {name : The name of the callback}
        {json? : The message, as JSON. By default null}`,
    arguments: { id: idArgument('waiting', 'running', 'queued') },
    handle: async (io) => (await waits()).signalRun(runtime, io, io.arguments()),
  });

  const skip = defineCommand({
    signature: "runs:skip | End a run's sleep now {id} {name? : The name of the sleep, if the run has several}",
    arguments: { id: idArgument('waiting', 'running') },
    handle: async (io) => (await waits()).skipSleep(runtime, io, io.arguments()),
  });

  const items = defineCommand({
    signature: `runs:items | List the items of a run's batch, or pause, resume or retry it {id}
        {name? : The name of the batch, if the run has several}`,
    arguments: { id: idArgument(...RUN_STATUSES) },
    options: {
      status: { choices: ITEM_STATUSES, description: 'Only items with this status' },
      format: { choices: ['text', 'csv'], default: 'text', description: 'A table, or all rows for a spreadsheet' },
      limit: {
        type: 'integer',
        conflicts: ['format'],
        description: `At most this many. A table has ${LISTED_BY_DEFAULT} by default, and JSON all`,
      },
      pause: { type: 'boolean', conflicts: [...LISTING, 'resume', 'retry'], description: 'Start no more items' },
      resume: { type: 'boolean', conflicts: [...LISTING, 'retry'], description: 'Go on after a pause' },
      retry: { type: 'boolean', conflicts: LISTING, description: 'Run the failed items again' },
    },
    async handle(io) {
      const { controlBatch, listItems } = await import('./run-items.ts');
      const action = (['pause', 'resume', 'retry'] as const).find((each) => io.option(each));

      return action
        ? controlBatch(runtime, io, io.arguments(), action)
        : listItems(runtime, io, io.arguments(), io.options());
    },
  });

  const migrate = defineCommand({
    signature: 'runs:migrate | Create the database of runs, or bring it and the modules up to date',
    async handle(io) {
      const { location, format } = (await runtime.runs()).store;
      const done =
        format.found === 0 ? 'Created' : format.found < format.version ? 'Migrated' : 'Nothing to migrate in';
      io.success(`${done} ${location} (format ${format.version}).`);

      const migrations = await (await runtime.starter()).migrate();
      for (const name of migrations) io.success(`Ran the migration ${name}.`);

      return { database: location, version: format.version, previousVersion: format.found, migrations };
    },
  });

  const work = defineCommand({
    signature: 'runs:work | Run queued and scheduled commands, until stopped',
    options: { concurrency: CONCURRENCY_OPTION },
    handle: async (io) => (await import('./work.ts')).work(runtime, io, io.option('concurrency')),
  });

  const copy = defineCommand({
    signature: 'runs:copy | Copy the runs and accounts of a SQLite file to PostgreSQL {file : The SQLite file}',
    help: 'CUECARD_DATABASE names the PostgreSQL database. Stop all that uses the file first. It is safe to repeat.',
    handle: async (io) => (await import('./run-copy.ts')).copyRuns(runtime, io, io.argument('file')),
  });

  const rekey = defineCommand({
    signature: 'runs:rekey | Encrypt the database of runs with a new key',
    help: 'Stop all that uses the database first. A key file gets a new key. With CUECARD_KEY, set CUECARD_NEW_KEY to the new one. It is safe to repeat.',
    options: {
      'old-key-file': {
        list: true,
        complete: 'file',
        description: 'A file with another key that some runs were encrypted with',
      },
      'discard-unreadable': {
        type: 'boolean',
        description: 'Cancel the runs and delete the downloads that no key opens',
      },
    },
    async handle(io) {
      const { rekeyRuns } = await import('./run-rekey.ts');

      return rekeyRuns(runtime, io, io.option('old-key-file'), io.option('discard-unreadable'));
    },
  });

  return [
    ...historyCommands(runtime),
    show,
    resume,
    retry,
    cancel,
    rollback,
    signal,
    skip,
    items,
    migrate,
    work,
    copy,
    rekey,
  ];
}
