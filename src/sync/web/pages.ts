// The administrators' pages. Every button leads to a command.
import type { PageAction, PageItem, PageView } from '../../app/modules/page.ts';
import { callout, note } from '../../output/functions/messages.ts';
import type { Hub } from '../hub.ts';
import { ownSyncs, viewAside } from '../manage/repair.ts';
import { reveal, waitingReveals } from '../manage/reveal.ts';
import { type PlatformView, type SyncView, viewPlatforms, viewSyncs } from '../manage/status.ts';
import { ago, figuresOf, LINK_WORDS, STATUS_WORDS, wayOf } from '../wording.ts';

type Query = Record<string, string>;
type Tone = NonNullable<PageItem['status']>['tone'];

const REFRESH = 2000;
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
const PLATFORM_TABS: Record<string, (platform: PlatformView) => boolean> = {
  All: () => true,
  Active: ({ paused }) => !paused,
  Paused: ({ paused }) => paused,
  Failing: ({ lastError }) => lastError !== null,
};

export const PAGES = {
  syncs: (hub: Hub, query: Query) => (query.aside ? asidePage(hub, query) : syncsPage(hub, query)),
  platforms: (hub: Hub, query: Query) => (query.reveal ? secretPage(hub, query.reveal) : platformsPage(hub, query)),
};

async function syncsPage(hub: Hub, query: Query): Promise<PageView> {
  const all = await viewSyncs(hub);
  const { tabs, shown } = tabbed(SYNC_TABS, all, query);
  if (shown.length === 0)
    note(all.length === 0 ? 'There are no syncs yet. Add a platform, and then a sync.' : 'There are none.');

  return {
    tabs,
    refresh: REFRESH,
    actions: [{ label: 'New sync', command: 'sync:new' }],
    items: shown.map((sync) => syncItem(hub, sync)),
  };
}

function syncItem({ settings }: Hub, sync: SyncView): PageItem {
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

  return [wayOf(sync), ...filter, ...terms].filter(Boolean).join(' · ');
}

async function asidePage(hub: Hub, { aside: id = '', from = '' }: Query): Promise<PageView> {
  const offset = /^\d{1,9}$/.test(from) ? Number(from) : 0;
  const found = await viewAside(hub, await ownSyncs(hub, id), ASIDE_PER_PAGE + 1, offset);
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

async function platformsPage(hub: Hub, query: Query): Promise<PageView> {
  const { platform: own, primary } = hub.settings;
  const { tabs, shown } = tabbed(PLATFORM_TABS, await viewPlatforms(hub), query);
  const reveals = await waitingReveals(hub);
  const revealsOf = (name: string): PageAction[] =>
    reveals.flatMap(({ platform, title, code }) =>
      platform === name ? { label: `Show the ${title}`, page: 'platforms', query: { reveal: code } } : [],
    );

  note(
    `This platform is ${own}${primary ? ', the primary' : ''}.${shown.length === 0 ? ' There are no others here.' : ''}`,
  );
  return {
    tabs,
    refresh: REFRESH,
    actions: [
      { label: 'Add a platform', command: 'sync:platforms:add' },
      ...(primary
        ? [
            { label: 'Invite a platform', command: 'sync:platforms:invite' },
            { label: 'Sync platforms', command: 'sync:distribute' },
          ]
        : [{ label: 'Join a primary', command: 'sync:join' }]),
    ],
    items: shown.map((platform) => platformItem(hub, platform, revealsOf(platform.name))),
  };
}

function platformItem({ settings }: Hub, platform: PlatformView, reveals: PageAction[]): PageItem {
  const { name, paused, link, lastError } = platform;
  const run = (label: string, verb: string): PageAction => ({
    label,
    command: `sync:platforms:${verb}`,
    input: { name },
  });
  const tone = link === 'linked' ? 'success' : link === 'unreadable' ? 'error' : link === 'none' ? undefined : 'info';
  const own = [
    run('Edit', 'edit'),
    paused ? run('Resume', 'resume') : run('Pause', 'pause'),
    run('Rotate secret', 'rotate'),
    run('Remove', 'remove'),
  ];

  return {
    title: name,
    text: platform.url + platform.path,
    status: paused
      ? { label: 'Paused' }
      : lastError
        ? { label: 'Failing', tone: 'error' }
        : { label: LINK_WORDS[link], tone },
    facts: {
      'IP address': platform.address ?? 'Not resolved',
      Added: platform.managed ? 'By the primary' : platform.primary ? 'Here, as the primary' : 'Here',
      ...(settings.primary ? { 'Last distribution': ago(platform.lastDistributionAt) } : {}),
    },
    problem: lastError,
    actions: [...reveals, ...(platform.managed ? [] : own)],
  };
}

async function secretPage(hub: Hub, code: string): Promise<PageView> {
  const found = await reveal(hub, code);
  if (found)
    callout({
      title: `Copy the ${found.title} for ${found.platform} now. It is not shown again.`,
      text: found.secret,
      tone: 'warning',
    });
  else note('That has been shown already, or has waited for more than an hour. Make a new one.');

  return { actions: [{ label: 'All platforms', page: 'platforms' }] };
}

function tabbed<Item>(
  tests: Record<string, (item: Item) => boolean>,
  all: Item[],
  { tab }: Query,
): { tabs: PageView['tabs']; shown: Item[] } {
  const entries = Object.entries(tests).map(([label, test]) => ({
    label,
    name: label.toLowerCase(),
    items: all.filter(test),
  }));
  const chosen = entries.find(({ name }) => name === tab) ?? entries[0];

  return {
    tabs: entries.map((entry) => ({
      label: `${entry.label} (${entry.items.length})`,
      query: { tab: entry.name },
      current: entry === chosen,
    })),
    shown: chosen?.items ?? [],
  };
}
