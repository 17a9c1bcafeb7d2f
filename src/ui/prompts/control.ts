import type { Choice, FieldDescription } from '../../prompt/description.ts';
import type { UploadResponse } from '../../web/responses.ts';
import { api, type PromptTarget } from '../api/routes.ts';
import type { Transfer } from '../api/upload.ts';
import type { Caption } from '../components/field.tsx';
import type { Draft } from './draft.ts';
import type { Uploads } from './uploads.ts';

/** What a control may ask of the server. */
export interface ControlServer {
  search: (query: string, signal: AbortSignal) => Promise<Choice[]>;
  /** "Next" waits for it. */
  upload: (transfer: Transfer, onStored: (upload: UploadResponse) => void) => Promise<void>;
  browserPartAddress: (type: string) => string;
}

/** What the control for a kind of prompt is given. */
export interface ControlProps<Field extends FieldDescription = FieldDescription> {
  field: Field;
  caption: Caption;
  draft: Draft;
  server: ControlServer;
  /** Whether it is the first control, which has the focus when the prompt appears. */
  leads?: boolean;
  onChange: (draft: Draft) => void;
}

/** The server, for the control of one prompt or one field. `target` is read at each request. */
export function serverFor(runId: string, target: () => PromptTarget, uploads: Uploads): ControlServer {
  return {
    search: async (query, signal) => (await api.options(runId, target(), query, signal)).options,
    upload: (transfer, onStored) => uploads.track(api.upload(runId, target(), transfer).then(onStored)),
    browserPartAddress: (type) => api.browserPartAddress(runId, target().promptId, type),
  };
}
