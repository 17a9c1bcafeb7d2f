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
  previous: 'M10 3.5 5.5 8l4.5 4.5',
  up: 'M8 13V3M4 7l4-4 4 4',
  down: 'M8 3v10M4 9l4 4 4-4',
  sort: 'm5 6 3-3 3 3m-6 4 3 3 3-3',
  info: 'M8 7.5V11m0-6v.01M14.25 8a6.25 6.25 0 1 1-12.5 0 6.25 6.25 0 0 1 12.5 0',
  success: 'm5.5 8.25 1.75 1.75 3.25-3.75M14.25 8a6.25 6.25 0 1 1-12.5 0 6.25 6.25 0 0 1 12.5 0',
  warning: 'M8 6.5V9m0 2.25v.01M8 2 1.5 13.5h13z',
  error: 'm6 6 4 4m0-4-4 4M14.25 8a6.25 6.25 0 1 1-12.5 0 6.25 6.25 0 0 1 12.5 0',
  bell: 'M6.75 14h2.5M4 6a4 4 0 0 1 8 0v3l1.25 2.5H2.75L4 9z',
  file: 'M9 1.75H3.5v12.5h9v-9zv3.5h3.5',
  upload: 'M8 10V2.5M5 5.5l3-3 3 3M2.5 10.5v3h11v-3',
  download: 'M8 2.5V10M5 7l3 3 3-3m-8.5 3.5v3h11v-3',
  external: 'M7 3.5H3V13h9.5V9m-5-.5 6-6m-4 0h4v4',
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

export function Logo(): JSX.Element {
  return <img class="logo" src="assets/logo" alt="" />;
}
