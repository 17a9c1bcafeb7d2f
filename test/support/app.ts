import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Application, defineCommand, FlowCommand } from '../../src/index.ts';
import { scratchFolder } from './project.ts';

/** Points this process at a new database until the current test ends. */
function useScratchDatabase() {
  const folder = scratchFolder();
  vi.stubEnv('CUECARD_DATABASE', path.join(folder, 'runs.db'));
  vi.stubEnv('XDG_STATE_HOME', folder);
  onTestFinished(() => vi.unstubAllEnvs());

  return process.env.CUECARD_DATABASE;
}

/** An application in this process. Those of one test share a database, as several processes would. */
export function createApp(commands, config = {}) {
  const database = process.env.CUECARD_DATABASE || useScratchDatabase();
  const app = new Application({ name: 'acme', version: '1.0.0', commands, ...config });
  onTestFinished(() => app.close());

  return Object.assign(app, {
    database,
    record: async (id) => (await app.execute(['runs:show', id, '--json'])).result,
    records: async () => (await app.execute(['runs:list', '--json'])).result,
    resume: (id, answers = {}) => app.execute(['runs:resume', id], { answers }),
    retry: (id, answers = {}) => app.execute(['runs:retry', id], { answers }),
  });
}

/** A flow from its step functions, in order, and its initial state. */
export function flow(definition, steps, state = () => ({})) {
  class Flow extends FlowCommand(typeof definition === 'string' ? { signature: definition } : definition) {
    constructor() {
      super();
      Object.assign(this, state());
    }

    promptFlowSteps() {
      return Object.keys(steps);
    }
  }

  Object.assign(Flow.prototype, steps);
  return Flow;
}

/** A plain command. Without a handler, it returns its input. */
export function command(definition, handle = (io) => ({ ...io.arguments(), ...io.options() })) {
  return defineCommand({ ...(typeof definition === 'string' ? { signature: definition } : definition), handle });
}

/** A front end that keeps each question open until the test answers it. */
export function attendant() {
  const questions = [];
  const events = [];

  return {
    events,
    emit: (event) => events.push(event),
    async ask(question) {
      questions.push(question);
      await question.closed;
    },
    next: () => vi.waitUntil(() => questions.shift(), { timeout: 20_000, interval: 5 }),
  };
}
