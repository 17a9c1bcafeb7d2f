import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

/** The label, hint and error of a control, or of a group of them. */
export interface Caption {
  label: string;
  /** Shown beside the label, but not part of the control's name. */
  aside?: ComponentChildren;
  hint?: string;
  error?: string;
  required?: boolean;
}

/** The attributes that tie a control to its caption. */
export interface ControlAttributes {
  id: string;
  required: boolean | undefined;
  'aria-invalid': true | undefined;
  'aria-describedby': string | undefined;
}

interface FieldProps {
  caption: Caption;
  /** Puts the control before its label, as for a checkbox. */
  inline?: boolean;
  children: (attributes: ControlAttributes) => ComponentChildren;
}

export function Field({ caption, inline, children }: FieldProps): JSX.Element {
  const id = useId();
  const invalid = caption.error ? true : undefined;
  const control = children({
    id,
    required: caption.required,
    'aria-invalid': invalid,
    'aria-describedby': describedBy(id, caption),
  });

  return (
    <div class={inline ? 'field inline' : 'field'} data-invalid={invalid}>
      {inline && control}
      <div class="field-heading">
        <label for={id}>{caption.label}</label>
        {caption.aside}
      </div>
      <Hint id={id} caption={caption} />
      {!inline && control}
      <ErrorText id={`${id}-error`} message={caption.error} />
    </div>
  );
}

interface FieldGroupProps {
  caption: Caption;
  /** The id for the label, where something else refers to it. */
  labelId?: string;
  children?: ComponentChildren;
}

export function FieldGroup({ caption, labelId, children }: FieldGroupProps): JSX.Element {
  const ownId = useId();
  const id = labelId ?? ownId;

  return (
    <fieldset
      class="field"
      aria-labelledby={id}
      aria-describedby={describedBy(id, caption)}
      data-invalid={caption.error ? true : undefined}
    >
      <div class="field-heading">
        <span id={id}>{caption.label}</span>
        {caption.aside}
      </div>
      <Hint id={id} caption={caption} />
      {children}
      <ErrorText id={`${id}-error`} message={caption.error} />
    </fieldset>
  );
}

/** Why something was refused, read out as it appears. */
export function ErrorText({ id, message }: { id?: string; message: string | undefined }): JSX.Element | null {
  if (!message) return null;

  return (
    <p id={id} class="error-text" role="alert">
      {message}
    </p>
  );
}

function Hint({ id, caption }: { id: string; caption: Caption }): JSX.Element | null {
  if (!caption.hint) return null;

  return (
    <p id={`${id}-hint`} class="field-hint">
      {caption.hint}
    </p>
  );
}

function describedBy(id: string, { hint, error }: Caption): string | undefined {
  return [hint && `${id}-hint`, error && `${id}-error`].filter(Boolean).join(' ') || undefined;
}
