import type { ComponentChildren, JSX } from 'preact';
import { temporary } from '../api/state.ts';
import { navigate } from '../router.ts';
import { Icon } from './icon.tsx';

interface LinkProps {
  href: string;
  class?: string;
  /** Marks the link of a group that leads to what is shown now. */
  current?: boolean;
  children: ComponentChildren;
}

export function Link({ href, class: className, current, children }: LinkProps): JSX.Element {
  function follow(event: MouseEvent): void {
    const opensElsewhere = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
    if (opensElsewhere) return;

    event.preventDefault();

    // Ignore the second click of a double click: it was aimed at the previous page.
    if (event.detail < 2) navigate(href);
  }

  return (
    <a href={href} class={className} aria-current={current ? 'page' : undefined} onClick={follow}>
      {children}
    </a>
  );
}

/** The link above a page's title that leads back to its list. */
export function BackLink({ href, children }: Pick<LinkProps, 'href' | 'children'>): JSX.Element | null {
  if (temporary.value) return null;

  return (
    <Link href={href} class="back-link">
      <Icon name="back" />
      {children}
    </Link>
  );
}
