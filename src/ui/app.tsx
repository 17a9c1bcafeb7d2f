import type { JSX } from 'preact';
import { userKeyOf } from '../web/sign-in/expected-user.ts';
import { signedOut } from './api/state.ts';
import { ConnectionNotice } from './components/connection-notice.tsx';
import { LanguageSwitch } from './components/language-switch.tsx';
import { Shell } from './components/shell.tsx';
import { Pending } from './components/states.tsx';
import { checkSession, session } from './live/session.ts';
import { ApprovalsPage } from './pages/approvals.tsx';
import { CommandPage } from './pages/command.tsx';
import { CommandsPage } from './pages/commands.tsx';
import { ExecutionPage } from './pages/execution.tsx';
import { ExecutionsPage } from './pages/executions.tsx';
import { LogPage } from './pages/log.tsx';
import { ModulePage } from './pages/module.tsx';
import { NotFoundPage } from './pages/not-found.tsx';
import { RunPage } from './pages/run.tsx';
import { SchedulesPage } from './pages/schedules.tsx';
import { SignInPage } from './pages/sign-in.tsx';
import { route } from './router.ts';

/** The whole app. Signing in takes the place of the page, so the address stays as it was. */
export function App(): JSX.Element {
  return (
    <>
      {signedOut.value ? <SignInPage /> : <Console />}
      <LanguageSwitch />
      <ConnectionNotice />
    </>
  );
}

function Console(): JSX.Element {
  const { data, error } = session.value;

  if (!data) {
    return (
      <main class="solo">
        <Pending resource={{ error, reload: checkSession }} />
      </main>
    );
  }

  // Nothing that one user has loaded or typed is left for the next.
  return (
    <Shell key={userKeyOf(data.user)} session={data}>
      <CurrentPage />
    </Shell>
  );
}

function CurrentPage(): JSX.Element {
  const current = route.value;

  switch (current.page) {
    case 'commands':
      return <CommandsPage />;
    case 'command':
      return <CommandPage key={current.name + current.input + current.again} {...current} />;
    case 'module':
      return <ModulePage module={current.module} name={current.name} query={current.query} />;
    case 'executions':
      return <ExecutionsPage filter={current.filter} />;
    case 'approvals':
      return <ApprovalsPage />;
    case 'schedules':
      return <SchedulesPage />;
    case 'run':
      return <RunPage key={current.id} id={current.id} />;
    case 'execution':
      return <ExecutionPage key={current.id} id={current.id} />;
    case 'log':
      return <LogPage key={current.id} id={current.id} />;
    case 'unknown':
      return <NotFoundPage subject="page" />;
  }
}
