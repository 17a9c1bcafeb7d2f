import type { JSX } from 'preact';
import { hasEnded, type RunRecord } from '../../run/record.ts';
import { addresses } from '../addresses.ts';
import { api } from '../api/routes.ts';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { BackLink, Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { useResource } from '../hooks/use-resource.ts';
import { navigate } from '../router.ts';
import { canRetry, isExposed } from '../run/abilities.ts';
import { Answers, Facts } from '../run/facts.tsx';
import { Outcome } from '../run/outcome.tsx';
import { StepList } from '../run/step-list.tsx';
import { NamedValues, Panel, Result } from '../run/values.tsx';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';

const REFRESH_INTERVAL = 2000;

/** The whole record of one run. */
export function ExecutionPage({ id }: { id: string }): JSX.Element {
  const resource = useResource(id, () => api.run(id), freshFor);
  const commands = useResource('commands', api.commands);

  const run = resource.data;
  if (resource.error?.status === 404) return <NotFoundPage subject="run" />;
  if (!run) return <Pending resource={resource} />;
  if (!commands.data) return <Pending resource={commands} />;

  const exposed = isExposed(run, commands.data);
  const awaitsAnswer = run.status === 'waiting' && exposed;

  async function remove(): Promise<void> {
    await api.delete(id);
    navigate(addresses.executions(), { replace: true });
  }

  return (
    <>
      <BackLink href={addresses.executions()}>{words.executions.back}</BackLink>
      <PageHeader title={run.command} code lead={run.description} badge={<StatusBadge status={run.status} />}>
        <Link class={awaitsAnswer ? 'button primary' : 'button plain'} href={addresses.run(id)}>
          {awaitsAnswer ? words.execution.continue : words.execution.open}
        </Link>
        {hasEnded(run.status) && <ConfirmedButton wording={words.delete} onConfirm={remove} />}
      </PageHeader>
      <div class="execution">
        <div class="stack">
          {run.status !== 'completed' && (
            <Outcome run={run} exposed={exposed} onRetried={() => navigate(addresses.run(id))} />
          )}
          <StepList run={run} />
          <Result value={run.result} />
          <Panel title={words.execution.answers}>
            <Answers answers={run.answers} />
          </Panel>
          <Panel title={words.execution.input}>
            <NamedValues values={run.input} empty={words.execution.noInput} />
          </Panel>
          <Panel title={words.execution.context}>
            <NamedValues values={run.context} empty={words.execution.noContext} />
          </Panel>
        </div>
        <Panel title={words.execution.summary}>
          <Facts run={run} />
        </Panel>
      </div>
    </>
  );
}

function freshFor(run: RunRecord): number {
  return hasEnded(run.status) && !canRetry(run) ? Number.POSITIVE_INFINITY : REFRESH_INTERVAL;
}
