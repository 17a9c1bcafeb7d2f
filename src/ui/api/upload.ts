import type { ResponseOf } from './client.ts';
import { successOf, userHeader } from './request.ts';

export interface Transfer {
  file: File;
  signal: AbortSignal;
  /** Called with the number of bytes sent so far. */
  onProgress: (sent: number) => void;
}

/** Uploads a file with `XMLHttpRequest`, because `fetch` does not report an upload's progress. */
export async function sendFile(
  url: string,
  { file, signal, onProgress }: Transfer,
): Promise<ResponseOf<'POST /api/runs/:id/uploads'>> {
  const request = new XMLHttpRequest();
  const ended = new Promise((resolve) => request.addEventListener('loadend', resolve));

  request.upload.addEventListener('progress', (event) => onProgress(event.loaded));
  signal.addEventListener('abort', () => request.abort());
  request.open('POST', url);
  request.setRequestHeader('content-type', 'application/octet-stream');
  for (const [name, value] of Object.entries(userHeader())) request.setRequestHeader(name, value);
  request.send(file);

  await ended;
  signal.throwIfAborted();

  const { status, responseText } = request;
  const response = await successOf(status === 0 ? undefined : new Response(responseText, { status }), 'POST');

  return response.json();
}
