import { approval, CommandError, callback, confirm, currentRun, each, FlowCommand, inject, sleep } from 'cuecard';
import { Ci } from '../ci.ts';
import { Hosts } from '../hosts.ts';

export default class Release extends FlowCommand({
  signature: 'release {version : The version to ship, such as 1.1.0}',
  description: 'Ship a version to five hosts, and roll back if it is not healthy',
  options: {
    alone: { type: 'boolean', description: 'Confirm it yourself, in place of two approvals by others' },
    bake: { type: 'integer', default: 1800, description: 'Seconds to wait before the health check' },
    ci: {
      choices: ['pass', 'fail', 'manual'],
      default: 'pass',
      description: 'What the stand-in CI reports. With manual, you send its message',
    },
    unhealthy: { type: 'boolean', description: 'Make the health check fail' },
  },
  examples: ['release 1.1.0 --alone --bake=10', 'release 1.2.0 --alone --bake=10 --unhealthy'],
  isolated: { until: 'end' },
  idempotent: true,
  rollback: true,
}) {
  hosts = inject(Hosts);
  ci = inject(Ci);

  /** The version that each host ran before. */
  previous: Record<string, string> = {};

  promptFlowSteps(): readonly string[] {
    return ['stepApprove', 'stepDeploy', 'stepTest', 'stepBake', 'stepCheck'];
  }

  async stepApprove(): Promise<void> {
    await Promise.all([this.#signOff('qa', 'QA'), this.#signOff('ops', 'Operations')]);
  }

  async stepDeploy(): Promise<void> {
    // In once(), so that a replay cannot take the new version for the old one.
    await this.once('note-versions', () => {
      this.previous = Object.fromEntries(this.hosts.names.map((host) => [host, this.hosts.versionOf(host)]));
    });

    await each(this.hosts.names, {
      name: 'deploy',
      label: 'Deploy',
      command: 'release:deploy',
      input: (host) => ({ host, version: this.argument('version') }),
      concurrency: 2,
    });
  }

  // The deploy may have reached only some of the hosts. Restoring the others does no harm.
  async undoStepDeploy(): Promise<void> {
    for (const [host, version] of Object.entries(this.previous)) {
      await this.once(`restore ${host}`, () => this.hosts.install(host, version));
      this.line(`${host} is back on ${version}.`);
    }
  }

  async stepTest(): Promise<void> {
    const { url, wait } = await callback({ name: 'ci', label: 'Smoke tests', timeout: '2h' });
    const build = { url, runId: currentRun().id ?? '', passes: this.option('ci') === 'pass' };
    if (this.option('ci') !== 'manual') await this.once('start-ci', () => this.ci.start(build));

    const report = (await wait()) as { passed?: unknown } | null;
    if (report?.passed !== true) throw new CommandError('The smoke tests have failed.');
  }

  // There is nothing to undo. Without this method, a retry after a rollback would keep the old build's result.
  undoStepTest(): void {}

  async stepBake(): Promise<void> {
    await sleep({ for: this.option('bake') * 1000, name: 'bake', label: 'Bake', skippable: true });
  }

  stepCheck(): void {
    if (this.option('unhealthy')) throw new CommandError('web-3 fails its health check.');

    this.success(`${this.argument('version')} is live.`);
  }

  async #signOff(role: string, team: string): Promise<void> {
    const question = { name: role, label: `${team}: release ${this.argument('version')}?` };
    const approved = this.option('alone')
      ? await confirm(question)
      : (await approval({ ...question, roles: [role] })).approved;

    if (!approved) throw new CommandError(`${team} said no.`);
  }
}
