import { words } from '../words.ts';

/** Tells how to continue a run whose command the browser may not run. */
export function ResumeHint({ command }: { command: string }) {
  return (
    <p class="resume-hint">
      {words.run.notExposed} <code>{command}</code>
    </p>
  );
}
