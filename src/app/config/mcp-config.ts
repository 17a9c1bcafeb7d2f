import type { Duration } from '../../base/duration.ts';

/** What AI agents may run, through `mcp:serve` and at `/mcp`. */
export interface McpConfig {
  /** The names of the commands that become tools. `*` stands for any text. None by default. */
  commands?: readonly string[];
  /** Tells the agent what the tools are for. */
  instructions?: string;
  /** How long a call follows a run before it returns, and leaves the run going. 50 seconds by default. */
  wait?: Duration;
}
