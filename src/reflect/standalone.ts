import type { Config } from '../app/config/config.ts';
import type { Home } from '../app/config/home.ts';
import type { AppRuntime } from '../app/runtime.ts';
import type { OpenRuntime } from '../app/wiring.ts';
import { interceptingCommand } from '../cli/intercept.ts';
import { runProcess } from '../cli/process/run-process.ts';
import type { Definition } from '../command/definition.ts';
import type { Target } from './commands.ts';
import { runTarget } from './run.ts';

interface Standalone {
  mode: 'run' | 'shell';
  config: Config;
  open(home: Home): Promise<Target>;
  extra: Definition;
  openRuntime: OpenRuntime;
}

/** Runs a reflection as the whole program, inside a host application whose only command forwards argv to it. */
export async function runStandalone(
  { mode, config, open, extra, openRuntime }: Standalone,
  argv: readonly string[],
): Promise<number> {
  const definition = { signature: 'main {words?*}', passThrough: true, history: extra.history };
  const command = interceptingCommand(definition, async (request) => {
    const targetInvocation = { host, target: await open(host.home), start: host.program, request, extra };

    return mode === 'run' ? runTarget(targetInvocation) : (await import('./shell.ts')).openShell(targetInvocation);
  });
  const host: AppRuntime = await openRuntime({ ...config, command });

  return runProcess(host, argv);
}
