import type { JSX } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useAction } from '../hooks/use-action.ts';
import { Button } from './button.tsx';
import { ErrorText } from './field.tsx';

interface ConfirmedProps {
  wording: { action: string; question: string; consequence: string; dismiss: string };
  onConfirm: () => Promise<void>;
}

/** A button for something that cannot be undone. It asks first. */
export function ConfirmedButton(props: ConfirmedProps): JSX.Element {
  const [isAsking, setAsking] = useState(false);

  return (
    <>
      <Button onClick={() => setAsking(true)}>{props.wording.action}</Button>
      {isAsking && <Question {...props} onClose={() => setAsking(false)} />}
    </>
  );
}

function Question({ wording, onConfirm, onClose }: ConfirmedProps & { onClose: () => void }): JSX.Element {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();

  useLayoutEffect(() => dialog.current?.showModal(), []);

  async function confirm(): Promise<void> {
    await onConfirm();
    dialog.current?.close();
  }

  return (
    <dialog ref={dialog} class="dialog" aria-labelledby={id} aria-describedby={`${id}-text`} onClose={onClose}>
      <h2 id={id}>{wording.question}</h2>
      <p id={`${id}-text`}>{wording.consequence}</p>
      <ErrorText message={action.error?.message} />
      <div class="actions">
        <Button onClick={() => dialog.current?.close()}>{wording.dismiss}</Button>
        <Button look="danger" busy={action.busy} onClick={() => action.perform(confirm)}>
          {wording.action}
        </Button>
      </div>
    </dialog>
  );
}
