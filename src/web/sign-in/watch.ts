import { Access } from '../../access/access.ts';
import type { RunAction } from '../../app/config/web-config.ts';
import type { RequestContext, Site } from '../site.ts';
import { identify } from './cookies.ts';

const RECHECK_INTERVAL = 1000;

/** For a response that lasts. The function tells whether its user may still go on, as of a second ago at most. */
export function watchAccess(
  site: Site,
  context: RequestContext,
  id: string,
  action: RunAction,
): () => Promise<boolean> {
  let checkedAt = Date.now();

  return async () => {
    if (Date.now() - checkedAt < RECHECK_INTERVAL) return true;

    try {
      const user = await identify(site, context);
      if (!user) return false;

      await new Access(site, user).run(id, action);
      checkedAt = Date.now();
      return true;
    } catch {
      // The response has begun, so it can only stop. The client's next request says why.
      return false;
    }
  };
}
