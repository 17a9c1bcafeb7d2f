import type { JSX } from 'preact';

/** Text for screen readers only, read out whenever it changes. */
export function Announcement({ text }: { text: string | undefined }): JSX.Element {
  return (
    <span class="visually-hidden" role="status">
      {text}
    </span>
  );
}
