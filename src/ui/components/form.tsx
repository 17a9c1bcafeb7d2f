import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface FormProps {
  class: string;
  /** Whether the first control takes the focus when the form appears. */
  takesFocus?: boolean;
  /** The latest validation error. Each new one moves the focus to the first wrong control. */
  refusal?: object;
  onSubmit: () => void;
  children: ComponentChildren;
}

/** A form that leaves validation to the server, so that its rules are the same as in a terminal. */
export function Form({ class: className, takesFocus, refusal, onSubmit, children }: FormProps): JSX.Element {
  const form = useRef<HTMLFormElement>(null);

  useLayoutEffect(() => {
    // Another open prompt, or a dialog, keeps the focus that it has.
    if (!takesFocus || document.activeElement?.closest('.prompt, .wait, dialog')) return;

    form.current?.scrollIntoView({ block: 'nearest' });
    focusControl(form.current);
  }, []);

  useLayoutEffect(() => {
    if (!refusal) return;

    // The message has made a prompt taller, which may have pushed its button out of view.
    if (takesFocus) form.current?.scrollIntoView({ block: 'nearest' });
    focusControl(form.current?.querySelector('[data-invalid]'));
  }, [refusal]);

  function submit(event: Event): void {
    event.preventDefault();
    onSubmit();
  }

  function press(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.isComposing || event.defaultPrevented) return;

    const isModified = event.ctrlKey || event.metaKey;
    if (event.target instanceof HTMLTextAreaElement && !isModified) return;

    // A held key must not run through one question after another, taking each default.
    if (event.repeat) event.preventDefault();
    else if (isModified || event.target instanceof HTMLSelectElement) submit(event);
  }

  return (
    <form ref={form} class={className} noValidate onSubmit={submit} onKeyDown={press}>
      {children}
    </form>
  );
}

/** Moves the focus to the first control in an element. Among radio buttons, that is the chosen one. */
export function focusControl(container: Element | null | undefined): void {
  const find = (selector: string): HTMLElement | null | undefined => container?.querySelector<HTMLElement>(selector);
  const first = find(':is(input, select, textarea):enabled') ?? find('button:enabled, [tabindex="0"]');
  const chosen = first?.matches('[type=radio]')
    ? first.closest('fieldset')?.querySelector<HTMLElement>(':checked:enabled')
    : undefined;

  (chosen ?? first)?.focus();
}
