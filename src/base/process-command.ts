/** A program as it is given to `spawn()` or `execFile()`. */
export interface ProcessCommand {
  program: string;
  args: string[];
  options: { cwd: string | undefined; env: NodeJS.ProcessEnv; windowsVerbatimArguments?: boolean | undefined };
}

/** Where a program runs, and the variables that it gets on top of this process's. */
export interface ProcessPlace {
  cwd?: string | undefined;
  env?: Readonly<NodeJS.ProcessEnv> | undefined;
}

/** How to start a program by the name that a shell knows it by, with arguments that no shell reads as code. */
export async function processCommand(program: string, args: string[], place: ProcessPlace): Promise<ProcessCommand> {
  if (process.platform === 'win32') return (await import('./process-windows.ts')).windowsCommand(program, args, place);

  return { program, args, options: { cwd: place.cwd, env: { ...process.env, ...place.env } } };
}
