import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { printable } from '../../base/escapes.ts';
import type { CalloutEvent, NoteEvent, NotifyEvent } from '../../output/events.ts';
import { Button } from '../components/button.tsx';
import { Icon } from '../components/icon.tsx';
import { askToNotify, mayAskToNotify } from '../live/notifications.ts';
import { words } from '../words.ts';
import { StyledText } from './styled-text.tsx';

export function Note({ note: { look, spans } }: { note: NoteEvent }): JSX.Element {
  return (
    <div class="message" data-look={look}>
      {look !== 'note' && look !== 'intro' && look !== 'outro' && <ToneSign tone={look} />}
      {look === 'outro' && <Icon name="success" />}
      <p class="message-body">
        <StyledText spans={spans} />
      </p>
    </div>
  );
}

export function Callout({ callout: { tone, title, text, items } }: { callout: CalloutEvent }): JSX.Element {
  return (
    <div class="message callout" data-look={tone}>
      <ToneSign tone={tone} />
      <div class="message-body">
        <strong>{printable(title)}</strong>
        {text && <p>{printable(text)}</p>}
        {items.length > 0 && (
          <ul>
            {items.map((item, index) => (
              <li key={index}>{printable(item)}</li>
            ))}
          </ul>
        )}
      </div>
    </div>
  );
}

/** A notification as the page keeps it, with the offer to let later ones through to the system. */
export function Notice({ notice: { title, body } }: { notice: NotifyEvent }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);

  // The button goes once the user has decided, and would take the focus with it.
  function ask(): void {
    box.current?.focus();
    void askToNotify();
  }

  return (
    <div ref={box} class="message" data-look="notify" tabIndex={-1}>
      <Icon name="bell" />
      <div class="message-body">
        <strong>{printable(title)}</strong>
        {body && <p class="muted">{printable(body)}</p>}
      </div>
      {mayAskToNotify.value && <Button onClick={ask}>{words.output.allowNotifications}</Button>}
    </div>
  );
}

function ToneSign({ tone }: { tone: keyof typeof words.output.tones }): JSX.Element {
  return (
    <>
      <Icon name={tone === 'alert' ? 'warning' : tone} />
      <span class="visually-hidden">{words.output.tones[tone]}: </span>
    </>
  );
}
