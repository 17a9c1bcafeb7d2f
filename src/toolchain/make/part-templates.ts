// The files that `make:command`, `make:flow` and `make:module` write. Imports end in .js, which suits every tsconfig.
import type { NewFiles } from './new-files.ts';

/** `db:seed-users` as `DbSeedUsers`. */
export function pascalCase(name: string): string {
  return name.replace(/(?:^|[:_-]+)(.?)/g, (_, letter: string) => letter.toUpperCase());
}

export function commandSource(name: string): string {
  return `import { Command } from 'cuecard';

export default class ${pascalCase(name)}Command extends Command({
  signature: '${name} {name=world : Whom to greet} {--yell : Use capitals}',
  description: 'Say hello',
}) {
  handle() {
    const greeting = \`Hello \${this.argument('name')}\`;

    this.line(this.option('yell') ? greeting.toUpperCase() : greeting);
  }
}
`;
}

export function flowSource(name: string): string {
  return `import { confirm, FlowCommand, text } from 'cuecard';

export default class ${pascalCase(name)}Flow extends FlowCommand({
  signature: '${name}',
  description: 'Ask for a name, then greet',
}) {
  // Public fields are the state. It is saved after every step.
  name = '';

  promptFlowSteps() {
    return ['stepName', 'stepGreet'] as const;
  }

  async stepName() {
    this.name = await text({ label: 'Name', validate: 'required|min:2' });
  }

  async stepGreet() {
    const isWanted = await confirm({ name: 'greet', label: \`Greet \${this.name}?\`, default: true });

    if (isWanted) this.success(\`Hello \${this.name}\`);
  }
}
`;
}

export function moduleFiles(name: string): NewFiles {
  const service = `${pascalCase(name)}Service`;
  const importService = (folder: string): string => `import { ${service} } from '${folder}/service.js';`;

  return {
    'module.ts': `import { defineModule } from 'cuecard';
${importService('.')}

export default defineModule({
  name: '${name}',
  providers: [${service}],
  exports: [${service}],
  commands: ['./commands'],
});
`,
    'service.ts': `export class ${service} {
  status(): string {
    return 'The ${name} module is ready.';
  }
}
`,
    [`commands/${name}/status.ts`]: `import { Command, inject } from 'cuecard';
${importService('../..')}

export default class StatusCommand extends Command({
  signature: '${name}:status',
  description: 'Show the status of ${name}',
}) {
  service = inject(${service});

  handle() {
    this.line(this.service.status());
  }
}
`,
  };
}
