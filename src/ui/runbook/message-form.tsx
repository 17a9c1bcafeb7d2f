import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Json } from '../../run/model/record.ts';
import { call } from '../api/client.ts';
import { ApiError } from '../api/request.ts';
import { Button } from '../components/button.tsx';
import { Form } from '../components/form.tsx';
import { TextareaField } from '../components/text-field.tsx';
import { useAction } from '../hooks/use-action.ts';
import { words } from '../words.ts';

interface MessageFormProps {
  runId: string;
  /** That of the callback. */
  name: string;
  onSent: () => void;
}

/** Sends a callback's message in place of the system that should have. */
export function MessageForm({ runId, name, onSent }: MessageFormProps): JSX.Element {
  const [text, setText] = useState('{}');
  const [isUnchecked, setUnchecked] = useState(false);
  const action = useAction();
  const caption = { label: words.waits.message, hint: words.waits.messageHint, error: action.error?.message };

  function change(next: string): void {
    setText(next);
    action.clearError();
  }

  async function send(): Promise<void> {
    setUnchecked(false);
    const { status } = await call('POST /api/runs/:id/signals', { id: runId, body: { name, value: parse(text) } });
    setUnchecked(status === 'unchecked');
    onSent();
  }

  return (
    <Form class="message-form" refusal={action.error} onSubmit={() => action.perform(send)}>
      <TextareaField caption={caption} rows={4} value={text} onChange={change} />
      {isUnchecked && (
        <p class="notice" role="alert">
          {words.waits.unchecked}
        </p>
      )}
      <div class="actions">
        <Button type="submit" look="primary" busy={action.busy}>
          {words.waits.send}
        </Button>
      </div>
    </Form>
  );
}

function parse(text: string): Json {
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError(422, words.waits.notJson);
  }
}
