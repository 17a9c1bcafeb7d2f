import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand, FlowCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';

const parts = () => import('./parts.ts');
const app = () => import('./app.ts');

class MakeApp extends FlowCommand({
  signature: 'make:app | Start a project, or add Cuecard to one {folder? : Where it goes}',
  arguments: { folder: { complete: 'directory' } },
  help: 'A folder with a package.json gets only a config and a commands folder.',
  examples: ['make:app acme', 'make:app acme --no-interaction --answer install=no'],
}) {
  folder = '';
  name = '';
  isNew = false;

  promptFlowSteps() {
    return ['stepFolder', 'stepName', 'stepWrite', 'stepInstall'];
  }

  async stepFolder() {
    Object.assign(this, await (await app()).chooseFolder(this.argument('folder')));
  }

  async stepName() {
    if (this.isNew) this.name = await (await app()).askName(this.folder);
  }

  async stepWrite() {
    const { addToProject, writeProject } = await app();

    await (this.isNew ? writeProject(this, this.folder, this.name) : addToProject(this, this.folder));
  }

  async stepInstall() {
    if (this.isNew) await (await app()).offerInstall(this, this.folder);

    return { folder: this.folder };
  }
}

/** The built-ins that write files. Each loads its code only to run. */
export function makeCommands(runtime: AppRuntime): CommandSource[] {
  const command = defineCommand({
    signature: 'make:command | Write a new command {name : The command name, such as db:seed}',
    handle: async (io) => (await parts()).makeCommand(runtime, io, io.argument('name'), 'command'),
  });

  const flow = defineCommand({
    signature: 'make:flow | Write a new flow {name : The flow name, such as project:setup}',
    handle: async (io) => (await parts()).makeCommand(runtime, io, io.argument('name'), 'flow'),
  });

  const module = defineCommand({
    signature:
      'make:module | Write a new module, with a service and a command {name : The module name, such as billing}',
    handle: async (io) => (await parts()).makeModule(runtime, io, io.argument('name')),
  });

  const bundle = defineCommand({
    signature: 'make:bundle | Write the application to dist/ as one executable file',
    handle: async (io) => (await import('../bundle/make-bundle.ts')).makeBundle(runtime.home, io),
  });

  return [MakeApp, command, flow, module, bundle];
}
