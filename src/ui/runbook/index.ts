// The entry of runbook.js. Only `pages/use-runbook.ts` may import from this folder, or it would join the first load.
export { Batches } from './batches.tsx';
export { Children, ParentLink } from './family.tsx';
export { Rollback } from './rollback.tsx';
export { Waits } from './waits.tsx';

/** Set by the build. */
declare const BUILD_ID: string;

export const buildId = BUILD_ID;
