import type { ComponentChildren, JSX } from 'preact';
import { NO_RESPONSE } from '../api/request.ts';
import type { Resource } from '../hooks/use-resource.ts';
import { words } from '../words.ts';
import { Button } from './button.tsx';
import { Icon, type IconName } from './icon.tsx';

interface EmptyStateProps {
  icon: IconName;
  title: string;
  text: ComponentChildren;
  /** A link or button for what to do next. */
  children?: ComponentChildren;
}

export function EmptyState({ icon, title, text, children }: EmptyStateProps): JSX.Element {
  return (
    <div class="card empty-state">
      <span class="tile">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      <p>{text}</p>
      {children}
    </div>
  );
}

/** Shown in place of data: a skeleton while it loads or the server is unreachable, and otherwise the error. */
export function Pending({ resource }: { resource: Omit<Resource<unknown>, 'data'> }): JSX.Element {
  const { error, reload } = resource;

  if (error && error.status !== NO_RESPONSE) {
    return (
      <EmptyState icon="alert" title={words.states.failed} text={error.message}>
        <Button onClick={reload}>{words.states.tryAgain}</Button>
      </EmptyState>
    );
  }

  return (
    <div class="skeleton">
      <span class="visually-hidden">{words.states.loading}</span>
      <div />
      <div />
      <div />
    </div>
  );
}
