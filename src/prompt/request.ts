import { CuecardError } from '../errors.ts';
import { type Channel, currentChannel } from '../output/channel.ts';
import type { PromptDescription } from './description.ts';

/** A raw value that has been through the pipeline. */
export interface Accepted {
  accepted: true;
  /** The value as it was read, which is what a journal keeps. */
  read: unknown;
  /** The value after `normalize`, which is what a record shows. */
  value: unknown;
  /** The value after `transform`, which is what the command gets. */
  result: unknown;
  summary: string;
}

export type Checked = Accepted | { accepted: false; message: string };

/** A prompt on its way from a command to a run: its description, and the pipeline for its answers. */
export interface PromptRequest {
  readonly description: PromptDescription;
  readonly attempts: number;
  /** Puts a raw value through the pipeline. `undefined` takes the default. Rejects if the author's code throws. */
  check(raw: unknown): Promise<Checked>;
  /** Reads a recorded value again. It is not validated twice, because the run may have changed the world since. */
  replay(read: unknown): Promise<Checked>;
}

export interface PromptChannel extends Channel {
  ask(request: PromptRequest): Promise<unknown>;
}

/** Hands a prompt to the current run. */
export function sendRequest(request: PromptRequest): Promise<unknown> {
  const channel = currentChannel();
  if (!channel || !('ask' in channel)) throw new CuecardError('internal', 'There is nowhere to show this prompt.');

  return (channel as PromptChannel).ask(request);
}
