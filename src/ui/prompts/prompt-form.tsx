import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Json, OpenPrompt } from '../../run/record.ts';
import { asApiError } from '../api/request.ts';
import { api } from '../api/routes.ts';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Sentence } from '../components/sentence.tsx';
import { useAction } from '../hooks/use-action.ts';
import type { RunFeed } from '../live/run-feed.ts';
import { ResumeHint } from '../run/resume-hint.tsx';
import { words } from '../words.ts';
import { initialValue, PromptControl } from './prompt-control.tsx';

interface PromptProps {
  runId: string;
  prompt: OpenPrompt;
}

/** The question that a run waits at. A refused answer stays in its control, with the reason under it. */
export function PromptForm({ runId, prompt, feed }: PromptProps & { feed: RunFeed }): JSX.Element {
  const [value, setValue] = useState(() => initialValue(prompt));
  const action = useAction();
  const invalid = action.error?.status === 422 ? action.error : undefined;

  function change(next: Json): void {
    setValue(next);
    action.clearError();
  }

  async function answer(): Promise<void> {
    try {
      feed.accept(await api.answer(runId, prompt.id, value));
    } catch (error) {
      if (asApiError(error).status !== 409) throw error;

      // It was answered or cancelled elsewhere, and the page is about to show that.
      feed.refresh();
    }
  }

  return (
    <Form class="card prompt" takesFocus refusal={invalid} onSubmit={() => action.perform(answer)}>
      <PromptControl prompt={prompt} value={value} error={invalid?.message} onChange={change} />
      {!invalid && <ErrorText message={action.error?.message} />}
      <div class="actions">
        <Button type="submit" look="primary" busy={action.busy}>
          {words.run.next}
        </Button>
        <span class="key-hint">
          <Sentence text={words.run.enterHint} />
        </span>
      </div>
    </Form>
  );
}

/** The question of a run that can only be answered in a terminal. */
export function ReadOnlyPrompt({ runId, prompt }: PromptProps): JSX.Element {
  return (
    <div class="card prompt read-only">
      <fieldset disabled>
        <PromptControl prompt={prompt} value={initialValue(prompt)} error={undefined} onChange={() => {}} />
      </fieldset>
      <ResumeHint command={`runs:resume ${runId}`} />
    </div>
  );
}
