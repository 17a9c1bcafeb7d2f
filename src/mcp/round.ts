import type { CallToolResult, ElicitResult, InputRequiredResult } from '@modelcontextprotocol/server';
import type { Progress } from './progress.ts';

export type ToolReply = CallToolResult | InputRequiredResult;

/** The key of the one question in each round. */
export const QUESTION = 'prompt';
/** One round of a tool call. A call takes another round for each question that it asks the user. */
export interface Round {
  tool: string;
  /** When the client's request came. In the protocol of 2025, one request spans all rounds. */
  startedAt: number;
  signal: AbortSignal;
  can: { form: boolean; url: boolean; isOld: boolean };
  /** How many questions one call may ask. */
  mostRounds: number;
  /** The user's response to the previous round's question. */
  response: ElicitResult | undefined;
  report: ((progress: Progress) => Promise<void>) | undefined;
  /** Whether the signal has aborted because the connection is ending, and not because the call was cancelled. */
  isClosing(): boolean;
}
