import type { JSX } from 'preact';

/** One of the interface's own sentences, with the parts in backticks set as code. Not for users' text. */
export function Sentence({ text }: { text: string }): JSX.Element {
  return <>{text.split('`').map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part))}</>;
}
