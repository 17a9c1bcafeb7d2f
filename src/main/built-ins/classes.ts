import { wordPositions } from '../../app/lookup/walk.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { interceptingCommand } from '../../cli/intercept.ts';
import type { CommandSource, Definition } from '../../command/definition.ts';

const FILE = {
  description: 'A file, file:Export, or the name of a class in the project',
  complete: 'file',
  prompt: false,
} as const;

function load() {
  return import('../../reflect/class-commands.ts');
}

export function classCommands(runtime: AppRuntime): CommandSource[] {
  function define(name: string, definition: Definition): CommandSource {
    return interceptingCommand({ ...definition, signature: name, passThrough: true }, async (request) => {
      const [position] = wordPositions(request.argv, () => runtime.globalOptions);

      return position === undefined ? undefined : (await load()).openClass(runtime, name, position, request);
    });
  }

  const run = define('class:run', {
    description: 'Run a method of any class or object, or a function',
    arguments: {
      file: FILE,
      method: {
        description: 'A public method. A function needs none',
        required: false,
        complete: async ({ input }) => (await load()).completeMethods(runtime, String(input.file)),
      },
      args: {
        description: "The method's arguments, and options for the constructor and the fields",
        list: true,
        required: false,
      },
    },
    examples: ['class:run calculator.ts --help', 'class:run calculator.ts add 1 2', 'class:run Calculator add 1 2'],
  });

  const shell = define('class:shell', {
    description: 'Open a shell on any class or object',
    arguments: {
      file: FILE,
      args: { description: "The constructor's arguments, and options for the fields", list: true, required: false },
    },
  });

  return [run, shell];
}
