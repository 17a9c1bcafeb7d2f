/** Why some of the application's code cannot be loaded. */
export interface CodeProblem {
  message: string;
  /** Such as `commands/deploy.ts:12:5`. Null if no line is known. */
  place: string | null;
  /** The lines around that place, with their numbers. */
  excerpt: string | null;
}

/** What a server under `--watch` tells its pages. */
export interface WatchState {
  /** Each reload has its own. */
  version: string;
  /** Changes with what a page reads only when it is loaded: its title, colour, logo and phrases. */
  appearance: string;
  /** `broken`: some commands cannot be loaded. `outdated`: the application cannot, so its last version goes on. */
  status: 'ok' | 'broken' | 'outdated';
  problems: CodeProblem[];
}
