import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { hasNavigated } from '../router.ts';
import { settings } from '../settings.ts';

interface PageHeaderProps {
  title: string;
  /** Sets the title as code, for the name of a command. */
  code?: boolean;
  /** Names the tab in place of the title. */
  tabTitle?: string;
  lead?: string;
  badge?: ComponentChildren;
  /** The page's actions. */
  children?: ComponentChildren;
}

/** A page's title. It names the tab, and takes the focus on arrival as a page load would. */
export function PageHeader({ title, code, tabTitle, lead, badge, children }: PageHeaderProps): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);

  useLayoutEffect(() => {
    document.title = tabTitle || `${title} · ${settings.title ?? 'Cuecard'}`;
  }, [title, tabTitle]);

  useLayoutEffect(() => {
    if (hasNavigated()) heading.current?.focus({ preventScroll: true });
  }, [title]);

  return (
    <div class="page-header">
      <div class="page-heading">
        <div class="page-title">
          <h1 ref={heading} class={code ? 'mono' : undefined} tabIndex={-1}>
            {title}
          </h1>
          {badge}
        </div>
        {lead && <p class="lead">{lead}</p>}
      </div>
      {children && <div class="actions">{children}</div>}
    </div>
  );
}
