import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from '../app/bundle.ts';
import { shownPath } from '../app/lookup/command-file.ts';

/** With a function's name, the location is in brackets, and may have brackets of its own. */
const FRAME = /^ +at (?:async )?(?:.*? \((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/gm;
const NOT_THE_AUTHORS = /^(\w{2,}:|cuecard$|native$|_packages\/|eval at )|[\\/]node_modules[\\/]/;

/** The innermost of the user's files and lines in an error's trace. */
export function locateError(error: unknown): string | undefined {
  // A compiler's message has the place. Its trace has only that of the import.
  if (!(error instanceof Error) || error.name === 'TransformError') return undefined;

  for (const [, inner, innerLine, location = inner ?? '', line = innerLine] of framesOf(error).matchAll(FRAME)) {
    const file = location.startsWith('file:///') ? fileURLToPath(location) : location;
    if (NOT_THE_AUTHORS.test(file) || isOwn(file)) continue;
    if (path.isAbsolute(file)) return `${shownPath(file)}:${line}`;
    if (bundle) return `${file}:${line}`;
  }

  return undefined;
}

/** The trace without the message, which may quote another, such as that of a child process. */
function framesOf({ stack, message }: Error): string {
  const text = String(stack);
  const start = text.indexOf(message);

  return start < 0 ? text : text.slice(start + String(message).length);
}

function isOwn(file: string): boolean {
  return path.dirname(file) === path.dirname(fileURLToPath(import.meta.url));
}
