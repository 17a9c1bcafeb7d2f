import { useEffect, useRef, useState } from 'preact/hooks';
import type { FileDescription } from '../../../prompt/description.ts';
import { asApiError } from '../../api/request.ts';
import { formatSize } from '../../format.ts';
import { words } from '../../words.ts';
import type { ControlProps } from '../control.ts';
import { useObjection } from '../objections.ts';

export interface Upload {
  /** Set while a file is on its way. */
  sending?: { name: string; size: number; sent: number };
  /** Set if the last file was not taken. The prompt cannot be sent until that is replaced or removed. */
  failed?: { name: string; size: number; problem: string };
  /** Takes the place of the earlier file. Without any, it only removes that. */
  take: (files: File[]) => void;
}

/** Sends a file as soon as it is chosen, unless its size or its ending rules it out. */
export function useUpload(props: ControlProps<FileDescription>): Upload {
  const { field, draft, server, onChange } = props;
  const [state, setState] = useState<Omit<Upload, 'take'>>({});
  const current = useRef<AbortController>(null);

  useEffect(() => () => current.current?.abort(), []);
  useObjection(props, state.failed?.problem);

  async function send(file: File): Promise<void> {
    current.current = new AbortController();

    const { signal } = current.current;
    const onProgress = (sent: number): void => {
      if (!signal.aborted) setState({ sending: { name: file.name, size: file.size, sent } });
    };

    try {
      onProgress(0);
      await server.upload({ file, signal, onProgress }, (upload) => {
        signal.throwIfAborted();
        onChange({ raw: upload.id, upload });
        setState({});
      });
    } catch (error) {
      if (!signal.aborted)
        setState({ failed: { name: file.name, size: file.size, problem: asApiError(error).message } });
    }
  }

  function take([file, ...others]: File[]): void {
    const problem = others.length > 0 ? words.file.several : file && problemWith(file, field);

    current.current?.abort();
    // No value would bring back the earlier answer's file.
    onChange({ raw: field.chosen || draft.raw === '' ? '' : null });
    setState(file && problem ? { failed: { name: file.name, size: file.size, problem } } : {});
    if (file && !problem) void send(file);
  }

  return { ...state, take };
}

function anyOf(endings: string[]): string {
  const last = endings.at(-1) ?? '';

  return endings.length > 1 ? words.file.either(endings.slice(0, -1).join(', '), last) : last;
}

function problemWith({ name, size }: File, { accept, maxSize }: FileDescription): string | undefined {
  const hasEnding = accept.length === 0 || accept.some((ending) => name.toLowerCase().endsWith(ending));
  if (!hasEnding) return words.file.wrongEnding(name, anyOf(accept));

  return size > maxSize ? words.file.tooLarge(name, formatSize(maxSize)) : undefined;
}
