// Prefills a prompt that is asked again, as after Back, with its earlier answer.
import type { FieldDescription } from './description.ts';
import type { Accepted, PromptRequest } from './request.ts';

const KEPT_PASSWORD = 'Leave empty to keep the earlier one';

/** Sets an answer as a field's default. A password is never sent back to the front end. */
export function withAnswer(description: FieldDescription, { read, given }: Accepted): FieldDescription {
  if (description.kind === 'password') return description;

  return { ...description, default: read === undefined ? undefined : given } as FieldDescription;
}

/** Makes the earlier answer the default of a single-value prompt, if it is still valid. */
export async function prefillField<Request extends PromptRequest<FieldDescription>>(
  request: Request,
  read: unknown,
): Promise<Request> {
  const earlier = await request.replay(read);
  if (!earlier.accepted) return request;

  const { description } = request;
  const keepsPassword = description.kind === 'password' && Boolean(earlier.given);

  return {
    ...request,
    description: keepsPassword ? { ...description, placeholder: KEPT_PASSWORD } : withAnswer(description, earlier),
    check(raw, source) {
      const isUnchanged = raw === undefined || raw === null || raw === earlier.given;
      // An upload belongs to the prompt that received it, so replay the earlier answer instead of looking it up.
      if (isUnchanged && description.kind === 'file') return request.replay(read);

      return request.check(isUnchanged ? earlier.given : raw, source);
    },
  };
}

export function prefill(request: PromptRequest, read: unknown): Promise<PromptRequest> | PromptRequest {
  if (request.prefilled) return request.prefilled(read);

  return request.description.kind === 'approval'
    ? request
    : prefillField(request as PromptRequest<FieldDescription>, read);
}
