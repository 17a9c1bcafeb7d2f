import type { Choice, FieldDescription } from '../../prompt/description.ts';
import type { Json } from '../../run/model/record.ts';
import { call, type ResponseOf, urlOf } from '../api/client.ts';
import { sendFile, type Transfer } from '../api/upload.ts';
import type { Caption } from '../components/field.tsx';
import type { Draft } from './draft.ts';
import type { ObjectionHandler } from './objections.ts';
import type { Uploads } from './uploads.ts';

/** The prompt that a request is about. In a form, it also names a field, and has the values entered so far. */
type PromptTarget = { promptId: string; field?: string; values?: () => Record<string, Json> };

/** What a control may ask of the server. */
export interface ControlServer {
  search: (query: string, signal: AbortSignal) => Promise<Choice[]>;
  /** "Next" waits until the upload has ended. */
  upload: (transfer: Transfer, onStored: (upload: ResponseOf<'POST /api/runs/:id/uploads'>) => void) => Promise<void>;
  browserPartAddress: (type: string) => string;
}

export interface ControlProps<Field extends FieldDescription = FieldDescription> {
  field: Field;
  caption: Caption;
  draft: Draft;
  server: ControlServer;
  /** Whether it is the first control, which has the focus when the prompt appears. */
  isFirst?: boolean;
  onChange: (draft: Draft) => void;
  onObjection: ObjectionHandler;
}

/** The server, for the control of one prompt or one field. */
export function serverFor(id: string, target: PromptTarget, uploads: Uploads): ControlServer {
  const { promptId, field } = target;

  return {
    async search(q, signal) {
      const { options } = await (field === undefined
        ? call('GET /api/runs/:id/options', { id, query: { promptId, q }, signal })
        : call('POST /api/runs/:id/options', { id, body: { promptId, field, q, values: target.values?.() }, signal }));

      return options;
    },
    upload(transfer, onStored) {
      const url = urlOf('POST /api/runs/:id/uploads', { id, query: { promptId, field, name: transfer.file.name } });

      return uploads.track(sendFile(url, transfer).then(onStored));
    },
    browserPartAddress: (type) => urlOf('GET /api/runs/:id/prompt.js', { id, query: { promptId, type } }),
  };
}
