import { CommandWarning, confirm, FlowCommand, inject, multiselect, password, select, text } from 'cuecard';
import { settings } from '../../settings.ts';
import { ProjectStore } from '../../store.ts';
import { writesProjects } from '../../writes-projects.ts';

export default class ProjectSetup extends FlowCommand({
  signature: 'project:setup',
  description: 'Set up a new project, step by step',
  traits: [writesProjects],
}) {
  // An injected field is not state: a resumed run injects it anew.
  store = inject(ProjectStore);

  name = '';
  environment = '';
  features: string[] = [];
  databasePassword = '';

  promptFlowSteps(): readonly string[] {
    return ['stepName', 'stepEnvironment', 'stepFeatures', 'stepDatabase', 'stepPublish'];
  }

  async stepName(): Promise<void> {
    this.name = await text({
      label: 'Project name',
      placeholder: 'web-shop',
      required: true,
      validate: (name) => this.store.nameProblem(name, this.option('force')),
    });
  }

  async stepEnvironment(): Promise<void> {
    this.environment = await select({
      name: 'environment',
      label: 'Which environment?',
      options: { local: 'Local', staging: 'Staging', production: 'Production' },
      default: 'local',
    });

    this.info(`Setting up ${this.name} for ${this.environment}.`);
  }

  async stepFeatures(): Promise<void> {
    this.features = await multiselect({
      name: 'features',
      label: 'Which features?',
      options: [
        { value: 'database', label: 'Database', hint: 'Needs a password' },
        { value: 'cache', label: 'Cache' },
        { value: 'queue', label: 'Background jobs' },
      ],
      default: inject(settings).defaultFeatures,
    });
  }

  // An optional step: it returns early, and so is skipped, without that feature.
  async stepDatabase(): Promise<void> {
    if (!this.features.includes('database')) return;

    this.databasePassword = await password({ label: 'Database password', validate: 'required|min:8' });
  }

  async stepPublish(): Promise<void> {
    if (!(await confirm({ name: 'publish', label: 'Write the config?', default: true }))) {
      throw new CommandWarning('Nothing was written.');
    }

    const { name, environment, features } = this;
    await this.call('project:publish', { name, environment, feature: features, force: this.option('force') });

    if (this.databasePassword) this.store.savePassword(name, this.databasePassword);
    this.success(`${name} is ready.`);
  }
}
