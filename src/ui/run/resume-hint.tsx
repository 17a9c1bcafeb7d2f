import type { JSX } from 'preact';
import { words } from '../words.ts';

/** Tells how to continue a run whose command the browser may not run. */
export function ResumeHint({ command }: { command: string }): JSX.Element {
  return (
    <p class="resume-hint">
      {words.run.notExposed} <code>{command}</code>
    </p>
  );
}
