// The administrators' page of platforms. Every button leads to a command.
import type { PageAction, PageItem, PageView } from '../../../app/config/module-page.ts';
import { callout, note } from '../../../output/functions/messages.ts';
import type { SyncEngine } from '../../engine.ts';
import { reveal, waitingReveals } from '../../manage/reveal.ts';
import { type PlatformView, viewPlatforms } from '../../manage/status.ts';
import { ago, LINK_WORDS } from '../../wording.ts';
import { type Query, REFRESH, tabbed } from './view.ts';

const PLATFORM_TABS: Record<string, (platform: PlatformView) => boolean> = {
  All: () => true,
  Active: ({ paused }) => !paused,
  Paused: ({ paused }) => paused,
  Failing: ({ lastError }) => lastError !== null,
};

export function render(engine: SyncEngine, query: Query): Promise<PageView> {
  return query.reveal ? secretPage(engine, query.reveal) : platformsPage(engine, query);
}

async function platformsPage(engine: SyncEngine, query: Query): Promise<PageView> {
  const { platform: own, primary } = engine.settings;
  const { tabs, shown } = tabbed(PLATFORM_TABS, await viewPlatforms(engine), query);
  const reveals = await waitingReveals(engine);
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
    items: shown.map((platform) => platformItem(engine, platform, revealsOf(platform.name))),
  };
}

function platformItem({ settings }: SyncEngine, platform: PlatformView, reveals: PageAction[]): PageItem {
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

async function secretPage(engine: SyncEngine, code: string): Promise<PageView> {
  const found = await reveal(engine, code);
  if (found)
    callout({
      title: `Copy the ${found.title} for ${found.platform} now. It is not shown again.`,
      text: found.secret,
      tone: 'warning',
    });
  else note('That has been shown already, or has waited for more than an hour. Make a new one.');

  return { actions: [{ label: 'All platforms', page: 'platforms' }] };
}
