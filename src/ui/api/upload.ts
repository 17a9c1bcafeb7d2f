import { successOf } from './request.ts';

/** A file on its way to the server. */
export interface Transfer {
  file: File;
  signal: AbortSignal;
  /** Told how many bytes have gone. */
  onProgress: (sent: number) => void;
}

/** Posts a file's bytes, and gives the JSON that comes back. `fetch` cannot tell how far an upload has come. */
export async function sendFile<Result>(url: string, { file, signal, onProgress }: Transfer): Promise<Result> {
  const request = new XMLHttpRequest();
  const ended = new Promise((resolve) => request.addEventListener('loadend', resolve));

  request.upload.addEventListener('progress', (event) => onProgress(event.loaded));
  signal.addEventListener('abort', () => request.abort());
  request.open('POST', url);
  request.setRequestHeader('content-type', 'application/octet-stream');
  request.send(file);

  await ended;
  signal.throwIfAborted();

  const { status, responseText } = request;
  const response = await successOf(status === 0 ? undefined : new Response(responseText, { status }));

  return response.json();
}
