import { formatTime, isoTime } from '../../../base/clock.ts';
import { formatDuration } from '../../../base/duration.ts';
import { CuecardError, messageOf } from '../../../base/errors.ts';
import { randomId } from '../../../base/ids.ts';
import { quote, shellWord } from '../../../base/wording.ts';
import type { Callback, CallbackRequest } from '../../../command/runbook.ts';
import { textEvent } from '../../../output/events.ts';
import { decode, encode } from '../../journal/codec.ts';
import type { RecordedWaits } from '../../journal/recorded-waits.ts';
import type { Wait } from '../../model/record.ts';
import type { ReplayScope } from '../replay-scope.ts';
import type { Demand } from './demand.ts';
import { Inbox } from './inbox.ts';
import { replayOrOpen, trackWait } from './replay-wait.ts';
import { showWait } from './show-wait.ts';
import { assertMayWait, type Ending, type MessageCheck, needsRecord, watcherOf } from './watcher.ts';

/** 160 random bits. */
const TOKEN_LENGTH = 32;
const MAX_OPEN = 2000;
const NEVER = '9999-12-31T00:00:00Z';

interface Created {
  id: string;
  url: string;
  until: string | null;
}

/** Makes a callback's address, or replays it. It is stored before the code gets it, so no message can come too early. */
export async function createCallback(scope: ReplayScope, request: CallbackRequest): Promise<Callback<unknown>> {
  assertMayWait(scope, 'callback()');

  const { recorder } = scope.owner.context;
  const watcher = watcherOf(scope.owner.context);
  const { waits, runId } = recorder;
  if (!waits || !runId) throw needsRecord(`The callback ${quote(request.name)}`, recorder);

  const { name, timeout, schema } = request;
  const operation = scope.nextOperation('callback', name);
  // A message may come as soon as the replay is let go on, and must find the schema.
  if (schema && operation.recorded?.wait) watcher.checks.set(operation.recorded.wait.id, checkFor(scope, request));

  const created = (await replayOrOpen(scope, operation, async (): Promise<Created> => {
    await waits.findServer();
    if (waits.callbacks.filter(({ state }) => state === 'open').length >= MAX_OPEN)
      throw new CuecardError(
        'wait_invalid',
        `A run may have ${MAX_OPEN} callbacks open at once. Wait for some of them first.`,
      );

    const token = randomId(TOKEN_LENGTH);
    const until = timeout ? isoTime(watcher.clock.now() + timeout) : null;
    const value = { id: randomId(12), url: `${waits.appUrl}/api/callbacks/${runId}/${token}`, until };

    waits.createCallback(operation, token, { id: value.id, name, until, hasSchema: schema !== undefined }, value);
    if (schema) watcher.checks.set(value.id, checkFor(scope, request));
    await recorder.commit();

    return value;
  })) as Created;

  if (operation.recorded && Date.parse(created.until ?? NEVER) > watcher.clock.now())
    await reopen(scope, waits, request, created);

  let message: Promise<unknown> | undefined;
  scope.onClose((hasFailed) => {
    watcher.checks.delete(created.id);
    if (!hasFailed) waits.closeCallback(created.id);
  });

  return {
    url: created.url,
    wait: () => (message ??= trackWait(scope, (demand) => awaitMessage(scope, waits, request, created, demand))),
  };
}

/** After a timeout or a rollback, the run may have closed or forgotten a callback that its retry waits for again. */
async function reopen(
  scope: ReplayScope,
  waits: RecordedWaits,
  { name, schema }: CallbackRequest,
  { id, url, until }: Created,
): Promise<void> {
  const stored = waits.callbacks.find((each) => each.id === id);
  const hasMessage = stored?.state === 'received' || waits.messagesFor(id).some(({ isUnchecked }) => !isUnchecked);
  if (hasMessage || (stored?.state === 'open' && stored.until === until)) return;

  waits.openCallback(url.slice(-TOKEN_LENGTH), { id, name, until, hasSchema: schema !== undefined });
  await scope.recorder.commit();
}

function checkFor(scope: ReplayScope, { schema }: CallbackRequest): MessageCheck {
  return async (value) => {
    try {
      const { issues, ...read } = schema
        ? await scope.unjournaled().run(() => schema['~standard'].validate(value))
        : { value, issues: undefined };
      const [issue] = issues ?? [];
      const place = issue?.path?.map((part) => String(typeof part === 'object' ? part.key : part)).join('.');

      return 'value' in read && !issues
        ? { encoded: encode(read.value) }
        : { problem: [place, issue?.message].filter(Boolean).join(': ') };
    } catch (error) {
      return { problem: `Its schema could not check it: ${messageOf(error)}` };
    }
  };
}

async function awaitMessage(
  scope: ReplayScope,
  waits: RecordedWaits,
  request: CallbackRequest,
  created: Created,
  demand: Demand,
): Promise<unknown> {
  const { name, label, timeout } = request;
  const { id } = created;
  const { host, recorder, client } = scope.owner.context;
  const watcher = watcherOf(scope.owner.context);
  if (scope.isClosed)
    throw new CuecardError(
      'wait_invalid',
      `The callback ${quote(name)} has ended with its step. Wait for it in the step that makes it.`,
    );

  const operation = scope.nextOperation('wait', `${name} ${id}`);

  return replayOrOpen(scope, operation, async () => {
    const { recorded } = operation;
    let { until } = recorded?.wait ?? created;

    // A retry after the timeout would otherwise fail again at once.
    if (timeout && recorded?.isRetried && Date.parse(until ?? '') <= watcher.clock.now())
      until = isoTime(watcher.clock.now() + timeout);
    await reopen(scope, waits, request, { ...created, until });

    const wait: Wait = { id, kind: 'callback', name, label, until, ...(!until && { expires: true }) };
    const inbox = new Inbox(
      waits,
      id,
      checkFor(scope, request),
      () => watcher.nudge(),
      (problem) =>
        scope.owner.show(
          textEvent(
            'stderr',
            `A message to ${quote(name)} was dropped, as it does not fit the schema: ${problem}\n`,
            'warning',
          ),
        ),
    );
    const isServed = await waits.findServer();
    let state: 'done' | 'failed' | undefined;

    await inbox.checkAll();
    if (!recorded && !scope.isInItem)
      waits.say(`${label}: waiting for its callback${until ? `, until ${formatTime(until)}` : ''}.`);

    return watcher.wait({
      wait,
      scope,
      operation,
      demand,
      onOpen(closed) {
        const line = host.commandLine('runs:signal', recorder.runId ?? '', shellWord(name), "'<json>'");
        const advice = `No server is up to take the callback ${quote(name)}. Send it from another terminal with: ${line}\n`;
        if (!isServed && !inbox.first) client.frontEnd?.emit(textEvent('stderr', advice, 'comment'));
        showWait(scope, wait, 'Waiting for its callback', closed, () => state);
      },
      ending(isDue): Ending | undefined {
        const title = `The callback ${quote(name)}`;
        const { first } = inbox;
        const onStore = (): void => {
          state = first ? 'done' : 'failed';
          waits.changeCallback(id, { state: first ? 'received' : 'closed' });
        };

        if (first) return { title, value: decode(first.encoded), at: first.at, onStore };
        if (!isDue || inbox.isChecking) return undefined;

        const error = new CuecardError(
          'wait_timeout',
          `${label} did not call back within ${formatDuration(timeout ?? 0)}.`,
        );
        return { title, error, failed: true, at: Date.parse(until ?? ''), onStore };
      },
    });
  });
}
