import { quote } from '../../base/wording.ts';
import { DEFAULT_UPLOAD_SIZE, endingsOf, fileProblem } from '../file-limits.ts';
import type { OrNone, PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { isBlank, Refusal, readText } from '../reading.ts';
import { type ChosenFile, type RawSource, type RecordedFile, sendRequest } from '../request.ts';

const UNITS: Record<string, number> = { B: 1, KB: 1024, MB: 1024 ** 2, GB: 1024 ** 3 };

/** Its default is a path. */
export interface FileOptions<Result = ChosenFile> extends PromptOptions<ChosenFile, Result, string> {
  /** The endings that the name may have, such as `['.csv', '.tar.gz']`. `image/*` and a few other media types work too. */
  accept?: string | readonly string[];
  /** Bytes, or text such as `'5MB'`. Without it, an upload may have 100 MB. */
  maxSize?: number | `${number}${'KB' | 'MB' | 'GB'}`;
}

/**
 * Asks for a file: a path in the terminal, an upload in the browser. With `required: false`, no file is `undefined`.
 * @example
 * ```ts
 * import { file } from 'cuecard';
 * const { path } = await file({ label: 'Customers', accept: '.csv', maxSize: '5MB' });
 * ```
 */
export function file<Result = ChosenFile, const Required extends boolean | string = true>(
  prompt: string | (FileOptions<Result> & { required?: Required }),
): Promise<OrNone<NoInfer<Result>, Required>> {
  return sendRequest(() => fileRequest(optionsOf(prompt)));
}

export function fileRequest(options: FileOptions<unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<ChosenFile, RecordedFile>(options, siblings, () => {
    const { label } = options;
    const accept = endingsOf(options.accept ?? [], (type) =>
      refusePrompt(label, `cannot tell the endings of ${quote(type)}. List them instead, as in ".csv".`),
    );
    const maxSize = options.maxSize === undefined ? undefined : bytesIn(options.maxSize);
    if (maxSize !== undefined && !(maxSize > 0))
      refusePrompt(label, "needs its maxSize in bytes, or as text such as '5MB'.");

    async function read(raw: unknown, source: RawSource): Promise<RecordedFile | undefined> {
      if (isBlank(raw)) return undefined;

      const chosen = await find(readText(raw), source);
      const problem = fileProblem(chosen, { accept, maxSize: maxSize ?? Infinity });
      if (problem) throw new Refusal(problem);

      return chosen;
    }

    return {
      keys: { accept: ['string', 'list'], maxSize: ['number', 'string'] },
      describe: (common) => ({
        kind: 'file',
        ...common,
        default: options.default,
        accept,
        maxSize: maxSize ?? DEFAULT_UPLOAD_SIZE,
      }),
      read,
      toValue: ({ name, size, path }) => ({ name, size, path }),
      toRaw: ({ path }) => path,
      summarize: ({ name }) => name,
      needsAnswer: true,
      requiredMessage: 'Choose a file.',
    };
  });
}

async function find(text: string, source: RawSource): Promise<RecordedFile> {
  if ('directory' in source) return (await import('../local-file.ts')).findLocalFile(text, source.directory);

  const uploaded = await source.findUpload(text);
  if (!uploaded) throw new Refusal('Upload a file to this prompt first, and answer with the id of that upload.');

  return { isUpload: true, ...uploaded };
}

function bytesIn(size: number | string): number {
  const [, amount, unit = 'B'] = /^([\d.]+) ?([KMG]?B)?$/i.exec(String(size)) ?? [];

  return Math.floor(Number(amount) * (UNITS[unit.toUpperCase()] ?? 1));
}
