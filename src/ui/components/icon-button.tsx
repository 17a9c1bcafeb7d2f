import { Icon, type IconName } from './icon.tsx';

interface IconButtonProps {
  icon: IconName;
  label: string;
  /** It then ignores clicks. It is not disabled, which would take the focus from it. */
  unavailable?: boolean;
  onClick: () => void;
}

/** A small button inside a control. Unlike `Button`, it counts each of several quick clicks. */
export function IconButton({ icon, label, unavailable, onClick }: IconButtonProps) {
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
