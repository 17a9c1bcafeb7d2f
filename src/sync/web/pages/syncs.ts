// The administrators' page of syncs. Every button leads to a command.
import type { PageAction, PageItem, PageView } from '../../../app/config/module-page.ts';
import { note } from '../../../output/functions/messages.ts';
import type { SyncEngine } from '../../engine.ts';
import { ownSyncs, viewAside } from '../../manage/repair.ts';
import { type SyncView, viewSyncs } from '../../manage/status.ts';
import { ago, describeDirection, figuresOf, STATUS_WORDS } from '../../wording.ts';
import { type Query, REFRESH, tabbed } from './view.ts';

type Tone = NonNullable<PageItem['status']>['tone'];

const ASIDE_PER_PAGE = 25;
const TONES: Partial<Record<SyncView['status'], Tone>> = {
  current: 'success',
  copying: 'info',
  behind: 'warning',
  failing: 'error',
};

const SYNC_TABS: Record<string, (sync: SyncView) => boolean> = {
  All: () => true,
  Failing: ({ status }) => status === 'failing',
  Behind: ({ status }) => status === 'behind' || status === 'copying',
  Paused: ({ status }) => status === 'paused',
  Off: ({ status }) => status === 'off',
};
export function render(engine: SyncEngine, query: Query): Promise<PageView> {
  return query.aside ? asidePage(engine, query) : syncsPage(engine, query);
}

async function syncsPage(engine: SyncEngine, query: Query): Promise<PageView> {
  const all = await viewSyncs(engine);
  const { tabs, shown } = tabbed(SYNC_TABS, all, query);
  if (shown.length === 0)
    note(all.length === 0 ? 'There are no syncs yet. Add a platform, and then a sync.' : 'There are none.');

  return {
    tabs,
    refresh: REFRESH,
    actions: [{ label: 'New sync', command: 'sync:new' }],
    items: shown.map((sync) => syncItem(engine, sync)),
  };
}

function syncItem({ settings }: SyncEngine, sync: SyncView): PageItem {
  const { id, status, setAside, enabled } = sync;
  const isSentHere = sync.source === settings.platform;
  const run = (label: string, command: string): PageAction => ({ label, command, input: { sync: id } });

  return {
    title: id,
    text: termsOf(sync),
    status: { label: STATUS_WORDS[status], tone: TONES[status] },
    facts: sync.asOf ? { ...figuresOf(sync), ...(isSentHere ? {} : { Reported: ago(sync.asOf) }) } : {},
    problem: sync.lastError,
    actions: [
      isSentHere && setAside ? { label: 'Show errors', page: 'syncs', query: { aside: id } } : [],
      isSentHere && status === 'failing' ? run('Retry', 'sync:retry') : [],
      isSentHere && sync.assigned
        ? { label: 'Assign a record', command: 'sync:assign', input: { table: sync.table } }
        : [],
      isSentHere ? run('Reconcile', 'sync:reconcile') : [],
      sync.managed
        ? []
        : [
            run('Edit', 'sync:edit'),
            enabled ? run('Switch off', 'sync:off') : run('Switch on', 'sync:on'),
            run('Remove', 'sync:remove'),
          ],
    ].flat(),
  };
}

function termsOf(sync: SyncView): string {
  const { filter, assigned, transformer, exclude, related } = sync;
  const terms = [
    assigned && 'assigned records only',
    transformer && `through ${transformer}`,
    exclude.length > 0 && `without ${exclude.join(', ')}`,
    related.length > 0 && `with ${related.join(', ')}`,
  ];

  return [describeDirection(sync), ...filter, ...terms].filter(Boolean).join(' · ');
}

async function asidePage(engine: SyncEngine, { aside: id = '', from = '' }: Query): Promise<PageView> {
  const offset = /^\d{1,9}$/.test(from) ? Number(from) : 0;
  const found = await viewAside(engine, await ownSyncs(engine, id), ASIDE_PER_PAGE + 1, offset);
  const more = { label: 'Next page', page: 'syncs', query: { aside: id, from: String(offset + ASIDE_PER_PAGE) } };
  note(
    found.length > 0 ? `These records of ${id} are set aside. The others go on.` : `No record of ${id} is set aside.`,
  );

  return {
    refresh: REFRESH,
    actions: [
      { label: 'All syncs', page: 'syncs' },
      ...(found.length > 0 ? [{ label: 'Retry all', command: 'sync:retry', input: { sync: id } }] : []),
      ...(found.length > ASIDE_PER_PAGE ? [more] : []),
    ],
    items: found.slice(0, ASIDE_PER_PAGE).map(({ identifier, table, attempts, at, problem, record }) => ({
      title: identifier,
      facts: { Table: table, Attempts: attempts, 'Last attempt': ago(at) },
      problem,
      actions: [{ label: 'Retry', command: 'sync:retry', input: { sync: id, record } }],
    })),
  };
}
