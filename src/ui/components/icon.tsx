import type { JSX } from 'preact';

const PATHS = {
  back: 'M13 8H3m4.5-4.5L3 8l4.5 4.5',
  forward: 'm6 3.5 4.5 4.5L6 12.5',
  check: 'm3.5 8.5 3 3 6-7',
  cross: 'm4.5 4.5 7 7m0-7-7 7',
  dash: 'M4 8h8',
  plus: 'M3.5 8h9M8 3.5v9',
  alert: 'M8 3.5V9m0 3.25v.01',
  search: 'm10.5 10.5 3 3M12 7A5 5 0 1 1 2 7a5 5 0 0 1 10 0',
  terminal: 'm3 4.5 3.5 3.5L3 11.5m5.5.5H13',
  clock: 'M8 5v3l2 1.5M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0',
  retry: 'M2.5 2.5V6H6M2.9 6a5.5 5.5 0 1 1-.2 3.5',
};

export type IconName = keyof typeof PATHS;

/** A decoration: what it means is always said in words too. */
export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

/** The application's mark. */
export function Logo(): JSX.Element {
  return <img class="logo" src="assets/icon.svg" alt="" />;
}
