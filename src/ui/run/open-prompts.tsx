import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import type { OpenPrompt } from '../../run/model/record.ts';
import { focusControl } from '../components/form.tsx';
import type { RunFeed } from '../live/run-feed.ts';
import { PromptForm } from '../prompts/prompt-form.tsx';
import { ReadOnlyPrompt } from '../prompts/read-only-prompt.tsx';
import { words } from '../words.ts';
import { canAnswer, isOwner } from './permissions.ts';

/** All that a run asks. Each prompt keeps what has been entered while others open and close. */
export function OpenPrompts({ run, feed }: { run: UserRun; feed: RunFeed }): JSX.Element {
  const list = useRef<HTMLDivElement>(null);

  // A prompt that closes takes the focus with it, so the next one gets it.
  useLayoutEffect(() => {
    if (document.activeElement === document.body) focusControl(list.current?.querySelector('form'));
  }, [run.prompts.length]);

  return (
    <div ref={list} class="open-prompts">
      {run.prompts.map((prompt) => (
        // After a deploy the same id may ask something else, which must not inherit what was entered.
        <Prompt key={`${prompt.id} ${prompt.kind} ${prompt.label}`} run={run} prompt={prompt} feed={feed} />
      ))}
    </div>
  );
}

function Prompt({ run, prompt, feed }: { run: UserRun; prompt: OpenPrompt; feed: RunFeed }): JSX.Element {
  if (canAnswer(run, prompt) || prompt.kind === 'approval') return <PromptForm run={run} prompt={prompt} feed={feed} />;
  if (isOwner(run)) return <ReadOnlyPrompt runId={run.id} prompt={prompt} />;

  return <p class="working">{words.run.awaitsStarter(run.createdBy.name, prompt.label)}</p>;
}
