// What a call carries from one round to the next. It is encrypted and signed with the application's key.
import { identityOf } from '../run/model/people.ts';
import type { Agent } from './agent.ts';
import type { FormProgress } from './prompt-form.ts';

export interface CallState {
  run: string;
  /** The output after this event belongs to the call's result. */
  after: number;
  /** The output up to this event has been shown with a question. */
  shown: number;
  rounds: number;
  /** The last progress value that was reported. */
  progress: number;
  /** The prompt that is being asked, and the fields that show. Without fields, a link was offered. */
  asked?: { prompt: string; fields: string[] | undefined; filling: Partial<FormProgress> };
}

const LIFETIME = 24 * 60 * 60 * 1000;

export function sealState(agent: Agent, tool: string, state: CallState): string {
  const sealed = agent.runs.cipher.seal([Date.now() + LIFETIME, state], placeOf(agent, tool));

  return Buffer.from(sealed).toString('base64url');
}

/** Undefined if it has been changed, has expired, or is that of another user or tool. */
export function openState(agent: Agent, tool: string, text: string): CallState | undefined {
  const { cipher } = agent.runs;
  const sealed = Buffer.from(text, 'base64url');
  if (!cipher.canOpen(sealed, placeOf(agent, tool))) return undefined;

  const [expiresAt, state] = cipher.open<[number, CallState]>(sealed, placeOf(agent, tool));
  return expiresAt > Date.now() ? state : undefined;
}

function placeOf({ caller }: Agent, tool: string): string {
  return JSON.stringify(['mcp', identityOf(caller.user), tool]);
}
