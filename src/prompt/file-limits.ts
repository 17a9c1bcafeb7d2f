import { listOf, quote } from '../base/wording.ts';
import { formatSize } from '../output/amounts.ts';
import type { FileDescription } from './description.ts';

export const DEFAULT_UPLOAD_SIZE = 100 * 1024 * 1024;

const MEDIA_TYPES = new Map([
  ['application/json', '.json'],
  ['application/pdf', '.pdf'],
  ['application/zip', '.zip'],
  ['image/*', '.png .jpg .jpeg .gif .webp .avif .svg'],
  ['image/jpeg', '.jpg .jpeg'],
  ['image/png', '.png'],
  ['text/csv', '.csv'],
  ['text/plain', '.txt'],
]);

/** Converts `accept` to file extensions, because the name is all that every front end can check alike. */
export function endingsOf(accept: string | readonly string[], refuse: (type: string) => never): string[] {
  const listed = [accept]
    .flat()
    .flatMap((each) => each.toLowerCase().split(/[\s,]+/))
    .filter(Boolean);

  return listed.flatMap((each) =>
    each.includes('/') ? (MEDIA_TYPES.get(each) ?? refuse(each)).split(' ') : each.replace(/^\*?\.?/, '.'),
  );
}

export function fileProblem(
  { name, size }: { name: string; size: number },
  { accept, maxSize }: Pick<FileDescription, 'accept' | 'maxSize'>,
): string | undefined {
  if (accept.length > 0 && !accept.some((ending) => name.toLowerCase().endsWith(ending)))
    return `${quote(name)} does not end in ${listOf(accept, 'or')}.`;

  return size > maxSize ? `${quote(name)} is larger than ${formatSize(maxSize)}.` : undefined;
}
