import type { ComponentChildren, JSX } from 'preact';
import type { FieldDescription } from '../../prompt/description.ts';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Sentence } from '../components/sentence.tsx';
import { words } from '../words.ts';

interface PromptCardProps {
  fields: FieldDescription[];
  busy: boolean;
  /** The latest refusal. Each new one moves the focus to the first wrong control. */
  refusal: object | undefined;
  /** What is wrong, where that is not about one control. */
  error: string | undefined;
  onSubmit: () => void;
  children: ComponentChildren;
}

/** The frame of an open prompt: its controls, and "Next". */
export function PromptCard({ fields, busy, refusal, error, onSubmit, children }: PromptCardProps): JSX.Element {
  return (
    <Form class="card prompt" takesFocus refusal={refusal} onSubmit={onSubmit}>
      {children}
      <ErrorText message={error} />
      <div class="actions">
        <Button type="submit" look="primary" busy={busy}>
          {words.run.next}
        </Button>
        <span class="key-hint">
          <Sentence text={keyHint(fields)} />
        </span>
      </div>
    </Form>
  );
}

/** Enter alone starts a line in a textarea, and opens the picker of a file input. */
function keyHint(fields: FieldDescription[]): string {
  if (!fields.some(({ kind }) => kind === 'textarea' || kind === 'file')) return words.run.enterHint;

  return words.run.modifierHint(/Mac|iPad|iPhone/.test(navigator.userAgent) ? '⌘' : words.run.controlKey);
}
