import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface FormProps {
  class: string;
  /** Whether the first control takes the focus when the form appears. */
  takesFocus?: boolean;
  /** The latest refusal. Each new one moves the focus to the first wrong control. */
  refusal?: object;
  onSubmit: () => void;
  children: ComponentChildren;
}

/** A form that leaves validation to the server, so that its rules are the same as in a terminal. */
export function Form({ class: className, takesFocus, refusal, onSubmit, children }: FormProps): JSX.Element {
  const form = useRef<HTMLFormElement>(null);

  useLayoutEffect(() => {
    if (!takesFocus) return;

    form.current?.scrollIntoView({ block: 'nearest' });
    focusControl(form.current);
  }, []);

  useLayoutEffect(() => {
    if (refusal) focusControl(form.current?.querySelector('[data-invalid]'));
  }, [refusal]);

  function submit(event: Event): void {
    event.preventDefault();
    onSubmit();
  }

  function press(event: KeyboardEvent): void {
    if (event.key !== 'Enter') return;

    // A held key must not run through one question after another, taking each default.
    if (event.repeat) event.preventDefault();
    else if (event.target instanceof HTMLSelectElement) submit(event);
  }

  return (
    <form ref={form} class={className} noValidate onSubmit={submit} onKeyDown={press}>
      {children}
    </form>
  );
}

function focusControl(container: Element | null | undefined): void {
  const chosen = container?.querySelector<HTMLElement>('[type=radio]:checked:enabled');
  const first = container?.querySelector<HTMLElement>(':is(input, select, textarea, button):enabled');

  (chosen ?? first)?.focus();
}
