import type { JSX } from 'preact';
import { printable } from '../../base/escapes.ts';
import type { PageButton, PageResponse } from '../../web/responses.ts';
import { addresses, type Route } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { OutputBlock } from '../output/output-block.tsx';
import { DetailList } from '../run/summary.tsx';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';

const OUTPUT_CONTEXT = { runId: '', headingLevel: 2 };
/** A badge takes its colour from a run status, so each tone borrows one. */
const STATES = { success: 'completed', info: 'running', warning: 'interrupted', error: 'failed' };

/** A page that a module draws with the output functions. */
export function ModulePage({ module, name, query }: Omit<Extract<Route, { page: 'module' }>, 'page'>): JSX.Element {
  const endpoint = `GET /api/pages/${encodeURIComponent(module)}/${encodeURIComponent(name)}` as const;
  const resource = useApi(endpoint, { query }, ({ refresh }) => refresh ?? Number.POSITIVE_INFINITY);
  if (resource.error?.status === 404) return <NotFoundPage subject="page" />;
  if (!resource.data) return <Pending resource={resource} />;

  const { title, output, actions, tabs, items } = resource.data;

  return (
    <>
      <PageHeader title={title}>{actions.length > 0 && <Buttons module={module} actions={actions} />}</PageHeader>
      {tabs.length > 0 && (
        <nav class="filters" aria-label={words.executions.filter}>
          {tabs.map((tab, index) => (
            <Link key={index} href={addresses.module(module, name, tab.query)} current={tab.current}>
              {printable(tab.label)}
            </Link>
          ))}
        </nav>
      )}
      <div class="stack">
        <div class="entries">
          {output.map((event, index) => (
            <OutputBlock key={index} output={event} context={OUTPUT_CONTEXT} />
          ))}
        </div>
        {items.map((item) => (
          <Item key={item.title} module={module} item={item} />
        ))}
      </div>
    </>
  );
}

function Buttons({ module, actions }: { module: string; actions: PageButton[] }): JSX.Element {
  const addressOf = (action: PageButton): string =>
    'page' in action
      ? addresses.module(module, action.page, action.query)
      : addresses.command(action.command, action.input);

  return (
    <>
      {actions.map((action, index) => (
        <Link key={index} class="button plain" href={addressOf(action)}>
          {action.label}
        </Link>
      ))}
    </>
  );
}

function Item({ module, item }: { module: string; item: PageResponse['items'][number] }): JSX.Element {
  const { title, text, status, facts, problem, actions } = item;

  return (
    <section class="card item" aria-label={title}>
      <div>
        <div class="item-title">
          <h2>{printable(title)}</h2>
          {status && (
            <span class="badge" data-state={status.tone ? STATES[status.tone] : ''}>
              {printable(status.label)}
            </span>
          )}
        </div>
        {text && <p class="muted">{printable(text)}</p>}
      </div>
      {facts.length > 0 && <DetailList rows={facts.map(({ label, value }) => [printable(label), printable(value)])} />}
      {problem && <p class="item-problem">{printable(problem)}</p>}
      {actions.length > 0 && (
        <div class="actions">
          <Buttons module={module} actions={actions} />
        </div>
      )}
    </section>
  );
}
