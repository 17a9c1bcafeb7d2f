import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { SessionResponse } from '../../web/responses.ts';
import { addresses } from '../addresses.ts';
import { call } from '../api/client.ts';
import { wasRefused } from '../api/state.ts';
import { useAction } from '../hooks/use-action.ts';
import { useResource } from '../hooks/use-resource.ts';
import { decisionCount, hasInbox, inbox, loadInbox } from '../live/inbox.ts';
import { changeSession, hasSwitchedUser } from '../live/session.ts';
import { route } from '../router.ts';
import { settings } from '../settings.ts';
import { words } from '../words.ts';
import { Button, IconButton } from './button.tsx';
import { ErrorText } from './field.tsx';
import { Logo } from './icon.tsx';
import { Link } from './link.tsx';

const INBOX_REFRESH_INTERVAL = 10_000;

/** The frame around every page: the application's name, the navigation and the user. */
export function Shell({ session, children }: { session: SessionResponse; children: ComponentChildren }): JSX.Element {
  const main = useRef<HTMLElement>(null);

  // Under a <base>, a plain "#main" would lead to the start page.
  function skip(event: Event): void {
    event.preventDefault();
    main.current?.focus();
  }

  return (
    <>
      <header class="top-bar">
        <a class="skip-link button primary" href={`${location.pathname}${location.search}#main`} onClick={skip}>
          {words.shell.skip}
        </a>
        <div class="top-bar-content">
          <div class="brand">
            <Logo />
            <span class="brand-name">{settings.title ?? session.application.name}</span>
            <span class="brand-version">{session.application.version}</span>
          </div>
          {!session.temporary && <Navigation session={session} />}
        </div>
      </header>
      <main id="main" ref={main} class="page" tabIndex={-1}>
        {hasSwitchedUser.value && <SwitchNotice name={session.user.name} />}
        {children}
      </main>
    </>
  );
}

function SwitchNotice({ name }: { name: string }): JSX.Element {
  function dismiss(): void {
    hasSwitchedUser.value = false;
    wasRefused.value = false;
  }

  return (
    <div class="notice page-notice">
      <p role="alert">
        {words.shell.switchedUser(name)} {wasRefused.value && words.shell.notDone}
      </p>
      <IconButton icon="cross" label={words.shell.dismiss} onClick={dismiss} />
    </div>
  );
}

function Navigation({ session }: { session: SessionResponse }): JSX.Element {
  const current = route.value;
  const { page } = current;

  return (
    <>
      <nav aria-label={words.shell.navigation}>
        <Link href={addresses.commands()} current={page === 'commands' || page === 'command' || page === 'run'}>
          {words.commands.title}
        </Link>
        <Link href={addresses.executions()} current={page === 'executions' || page === 'execution'}>
          {words.executions.title}
        </Link>
        {hasInbox(session.user) && <InboxLink current={page === 'approvals'} />}
        {session.schedules && (
          <Link href={addresses.schedules()} current={page === 'schedules'}>
            {words.schedules.title}
          </Link>
        )}
        {session.pages.map(({ module, name, title }) => (
          <Link
            key={`${module}/${name}`}
            href={addresses.module(module, name)}
            current={current.page === 'module' && current.module === module && current.name === name}
          >
            {title}
          </Link>
        ))}
      </nav>
      <Account user={session.user} />
    </>
  );
}

function Account({ user }: Pick<SessionResponse, 'user'>): JSX.Element {
  const action = useAction();

  async function signOut(): Promise<void> {
    await call('DELETE /api/session');
    changeSession(undefined);
  }

  return (
    <div class="account">
      <ErrorText message={action.error?.message} />
      <span class="account-name">{user.name}</span>
      {user.type !== 'host' && (
        <Button look="quiet" busy={action.busy} onClick={() => action.perform(signOut)}>
          {words.shell.signOut}
        </Button>
      )}
    </div>
  );
}

/** The navigation's link to the approvals, with the number that wait. */
function InboxLink({ current }: { current: boolean }): JSX.Element {
  useResource(`inbox ${decisionCount.value}`, loadInbox, () => INBOX_REFRESH_INTERVAL);
  useEffect(() => forgetInbox, []);

  const { approvals = [], more = false } = inbox.value ?? {};

  return (
    <Link href={addresses.approvals()} current={current}>
      {words.inbox.title}
      {approvals.length > 0 && (
        <>
          {' '}
          <span class="count">{more ? `${approvals.length}+` : approvals.length}</span>
        </>
      )}
    </Link>
  );
}

/** Runs at sign-out, because the next user must not see this count. */
function forgetInbox(): void {
  inbox.value = undefined;
}
