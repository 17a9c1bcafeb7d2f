import type * as Server from '@modelcontextprotocol/server';
import type * as Stdio from '@modelcontextprotocol/server/stdio';
import { explainAbsence } from '../base/errors.ts';

export type Sdk = typeof Server;

const whenAbsent = explainAbsence(
  'config_invalid',
  'MCP needs a package that is not installed.',
  '@modelcontextprotocol/server@2',
);

export function loadSdk(): Promise<Sdk> {
  return import('@modelcontextprotocol/server').catch(whenAbsent);
}

export function loadStdio(): Promise<typeof Stdio> {
  return import('@modelcontextprotocol/server/stdio').catch(whenAbsent);
}
