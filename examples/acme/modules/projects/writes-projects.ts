import { defineTrait, inject } from 'cuecard';
import { ProjectStore } from './store.ts';

/** Gives a command `--force`, and finds out before its first question whether it can write at all. */
export const writesProjects = defineTrait({
  options: { force: { type: 'boolean', description: 'Replace a project of the same name' } },
  before: () => inject(ProjectStore).prepare(),
});
