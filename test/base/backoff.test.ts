import { afterEach, expect, test, vi } from 'vitest';
import { type BackoffPolicy, backoff } from '../../src/base/backoff.ts';
import { retryDelay } from '../../src/notifications/send-webhook.ts';
import { recordFailure } from '../../src/sync/source/acknowledge.ts';

afterEach(() => vi.restoreAllMocks());

const fixRandom = (value: number) => vi.spyOn(Math, 'random').mockReturnValue(value);
const delaysOf = (policy: BackoffPolicy, failures: number[]) => failures.map((count) => backoff(count, policy));

test('listed delays come in order, and then the last one doubles up to the longest', () => {
  const policy: BackoffPolicy = { delays: [5, 30, 100], longest: 500, jitter: 0 };

  expect(delaysOf(policy, [1, 2, 3, 4, 5, 6, 5000])).toEqual([5, 30, 100, 200, 400, 500, 500]);
});

test('jitter that adds never passes the longest delay', () => {
  fixRandom(1);

  expect(delaysOf({ delays: [100], longest: 450, jitter: 0.25 }, [1, 2, 3, 4])).toEqual([125, 250, 450, 450]);
});

test('jitter that takes off still spreads the longest delay', () => {
  fixRandom(1);

  expect(delaysOf({ delays: [100], longest: 400, jitter: -0.25 }, [1, 2, 3, 4])).toEqual([75, 150, 300, 300]);
});

test('a webhook is tried ten times over about three days, each wait up to a tenth longer', () => {
  const seconds = [5, 30, 300, 1800, 7200, 18_000, 36_000, 86_400, 86_400];
  const waits = () => Array.from({ length: 10 }, (_, index) => retryDelay(index + 1));

  fixRandom(0);
  expect(waits()).toEqual([...seconds.map((each) => each * 1000), undefined]);
  fixRandom(1);
  expect(waits()).toEqual([...seconds.map((each) => each * 1100), undefined]);
});

test('sync waits from 250 ms to 15 s, each wait up to a quarter shorter', () => {
  const waitAfter = (failures: number) => {
    const { at, retryAt } = recordFailure({ message: '', at: 0, failures: failures - 1, retryAt: 0 }, 'down');
    return retryAt - at;
  };

  fixRandom(0);
  expect([1, 2, 6, 7, 5000].map(waitAfter)).toEqual([250, 500, 8000, 15_000, 15_000]);
  fixRandom(1);
  expect([2, 7].map(waitAfter)).toEqual([375, 11_250]);
});
