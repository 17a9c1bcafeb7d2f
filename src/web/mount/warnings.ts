import { unmatchedPatterns } from '../../access/exposure.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { quote } from '../../base/wording.ts';

const MIN_TOKEN_LENGTH = 16;

/** Likely mistakes in an application's setup, which do not keep it from being served. */
export async function warningsFor(runtime: AppRuntime): Promise<string[]> {
  const { web, mcp } = runtime.config;
  const token = runtime.env.CUECARD_TOKEN;

  return [
    ...(await unmatchedPatterns(runtime, web?.commands)).map(
      (pattern) => `${quote(pattern)} in web.commands matches no command.`,
    ),
    ...(await unmatchedPatterns(runtime, Object.values(web?.groups ?? {}).flat())).map(
      (pattern) => `${quote(pattern)} in web.groups matches no exposed command.`,
    ),
    ...(await unmatchedPatterns(runtime, mcp?.commands, 'mcp')).map(
      (pattern) => `${quote(pattern)} in mcp.commands matches no command.`,
    ),
    web?.commands?.length || mcp?.commands?.length
      ? ''
      : "No command can be run from here yet. List some in the config: web: { commands: ['*'] }",
    token && token.length < MIN_TOKEN_LENGTH
      ? `CUECARD_TOKEN is easy to guess. Use ${MIN_TOKEN_LENGTH} random characters or more.`
      : '',
  ].filter(Boolean);
}
