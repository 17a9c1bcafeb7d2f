import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FieldDescription } from '../../prompt/description.ts';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Sentence } from '../components/sentence.tsx';
import { useAction } from '../hooks/use-action.ts';
import { words } from '../words.ts';

/** The Back button's action, or the reason why the run cannot go back. */
export interface Back {
  refusal: string | null;
  go: () => Promise<void>;
}

interface PromptCardProps {
  fields: FieldDescription[];
  busy: boolean;
  /** The latest validation error. Each new one moves the focus to the first wrong control. */
  refusal: object | undefined;
  /** What is wrong, where that is not about one control. */
  error: string | undefined;
  onSubmit: () => void;
  back: Back | undefined;
  children: ComponentChildren;
}

/** The frame of an open prompt: its controls, "Back" and "Next". */
export function PromptCard({ fields, busy, refusal, error, onSubmit, back, children }: PromptCardProps): JSX.Element {
  const action = useAction();
  const [isExplained, setExplained] = useState(false);
  const goBack = (): void => (back?.refusal ? setExplained(true) : void (back && action.perform(back.go)));

  return (
    <Form class="card prompt" takesFocus refusal={refusal} onSubmit={onSubmit}>
      {children}
      <ErrorText message={error ?? (isExplained ? back?.refusal : undefined) ?? action.error?.message} />
      <div class="actions">
        {back && (
          <Button busy={busy || action.busy} onClick={goBack}>
            {words.run.back}
          </Button>
        )}
        <Button type="submit" look="primary" busy={busy || action.busy}>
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
