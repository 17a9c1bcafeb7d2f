import type { ComponentChildren, JSX } from 'preact';
import { Icon, type IconName } from './icon.tsx';

interface ButtonProps {
  look?: 'primary' | 'plain' | 'quiet' | 'danger';
  type?: 'button' | 'submit';
  /** A busy button ignores clicks. It is not disabled, which would take the focus from it. */
  busy?: boolean;
  /** The name of a button that shows only an icon. */
  label?: string;
  onClick?: () => void;
  children: ComponentChildren;
}

/** A button that takes a double click as one click, even when its second half lands on the button that came next. */
export function Button({ look = 'plain', type = 'button', busy, label, onClick, children }: ButtonProps): JSX.Element {
  function click(event: MouseEvent): void {
    if (busy || event.detail > 1) event.preventDefault();
    else onClick?.();
  }

  return (
    <button type={type} class={`button ${look}`} aria-disabled={busy || undefined} aria-label={label} onClick={click}>
      {children}
    </button>
  );
}

interface IconButtonProps {
  icon: IconName;
  label: string;
  /** It then ignores clicks. It is not disabled, which would take the focus from it. */
  unavailable?: boolean;
  onClick: () => void;
}

/** A small button inside a control. Unlike `Button`, it counts each of several quick clicks. */
export function IconButton({ icon, label, unavailable, onClick }: IconButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class="icon-button"
      aria-label={label}
      aria-disabled={unavailable || undefined}
      onClick={unavailable ? undefined : onClick}
    >
      <Icon name={icon} />
    </button>
  );
}
