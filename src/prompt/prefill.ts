// Prefills a prompt that is asked again, as after Back, with its earlier answer.
import type { FieldDescription } from './description.ts';
import type { Accepted, Checked, EarlierValue, PromptRequest, RecordedFile } from './request.ts';

const KEPT_PASSWORD = 'Leave empty to keep the earlier one';

/** Sets an answer as a field's default. A password is never sent back to the front end. */
export function withAnswer(description: FieldDescription, { read, given }: Accepted): FieldDescription {
  if (description.kind === 'password') return description;
  if (description.kind !== 'file')
    return { ...description, default: read === undefined ? undefined : given } as FieldDescription;

  const file = read as RecordedFile | undefined;
  const chosen = file && { name: file.name, size: file.size };
  return { ...description, default: file?.isUpload ? file.name : file?.path, chosen };
}

/** Replays as much of an earlier answer as is valid: of several options, those that are still on offer. */
async function replayWhatIsLeft(request: PromptRequest, read: unknown): Promise<Checked> {
  if (!request.keepOffered || !Array.isArray(read) || read.length === 0) return request.replay(read);

  const kept = await request.keepOffered(read);
  return kept.length > 0 ? request.replay(kept) : { accepted: false, message: 'None of them is on offer.' };
}

/** Makes the earlier answer the default of a single-value prompt, if it is still valid. */
export async function prefillField<Request extends PromptRequest<FieldDescription>>(
  request: Request,
  read: unknown,
): Promise<Request> {
  const earlier = await replayWhatIsLeft(request, read);
  if (!earlier.accepted) return request;

  const { description } = request;
  const keepsPassword = description.kind === 'password' && Boolean(earlier.given);

  return {
    ...request,
    description: keepsPassword ? { ...description, placeholder: KEPT_PASSWORD } : withAnswer(description, earlier),
    check(raw, source) {
      const isUnchanged = raw === undefined || raw === null || raw === earlier.given;
      // An upload belongs to the prompt that received it, so it cannot be looked up again.
      const findUpload = async (): Promise<RecordedFile> => ({ isUpload: false, ...(read as RecordedFile) });
      const isKeptFile = isUnchanged && description.kind === 'file';

      return request.check(isUnchanged ? earlier.given : raw, isKeptFile ? { findUpload } : source);
    },
  };
}

export function prefill(request: PromptRequest, earlier: EarlierValue): Promise<PromptRequest> | PromptRequest {
  if (request.prefilled) return request.prefilled(earlier);

  return request.description.kind === 'approval' || earlier.followsDefault
    ? request
    : prefillField(request as PromptRequest<FieldDescription>, earlier.read);
}
