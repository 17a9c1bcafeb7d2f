import { CuecardError } from '../base/errors.ts';
import { isSettingsKey, nameOf, type ServiceKey } from './keys.ts';

/**
 * A test runner with a module loader of its own may load a service's file a second time. The test's stand-in would
 * then be passed over in silence, and the real service would send the mail.
 */
export function assertNoTwin(key: ServiceKey, replaced: Iterable<ServiceKey>): void {
  const name = nameOf(key);
  if (!key.name || isSettingsKey(key) || ![...replaced].some((each) => each.name === key.name)) return;

  const advice = "If its file is loaded twice under Vitest, set test.server.deps.inline to ['cuecard'].";
  throw new CuecardError(
    'service_missing',
    `The test replaces ${name}, but the command needs another ${name}. ${advice} If they are two services, replace both.`,
  );
}
