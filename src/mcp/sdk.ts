import type * as Server from '@modelcontextprotocol/server';
import type * as Stdio from '@modelcontextprotocol/server/stdio';
import { CuecardError, systemCodeOf } from '../errors.ts';

export type Sdk = typeof Server;

export function loadSdk(): Promise<Sdk> {
  return import('@modelcontextprotocol/server').catch(explainAbsence);
}

export function loadStdio(): Promise<typeof Stdio> {
  return import('@modelcontextprotocol/server/stdio').catch(explainAbsence);
}

function explainAbsence(cause: unknown): never {
  if (systemCodeOf(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause;

  const fix = 'Run "npm install @modelcontextprotocol/server@2".';
  throw new CuecardError('config_invalid', `MCP needs a package that is not installed. ${fix}`, { cause });
}
