// The routes through which open pages follow `web:serve --watch`. They are no part of the HTTP API.

import { hasCode } from '../../base/errors.ts';
import { ADMIN } from '../../command/roles.ts';
import { route } from '../route.ts';
import { clientOf, type Site } from '../site.ts';
import type { WatchState } from '../watch-state.ts';

export function watchRoutes({ watch, runs }: Site) {
  if (!watch) return [];

  return [
    route('GET /api/watch', {
      id: null,
      summary: 'Tells which version of the code is served, and to administrators what is wrong with it',
      async handle({ access }): Promise<WatchState> {
        const maySeeSource = watch.problems.length > 0 && (await access.mayOpen('GET /api/watch', [ADMIN]));

        return { ...watch, problems: maySeeSource ? watch.problems : [] };
      },
    }),

    route('POST /api/runs/:id/replay', {
      id: null,
      summary: 'Replays a waiting run up to its prompt, with the code that is served now',
      access: { run: 'answer' },
      status: 204,
      async handle({ context, run }) {
        await runs.replay(run.id, clientOf(context)).catch((error: unknown) => {
          // The run stays as it is, and the page and the terminal show that error already.
          if (!hasCode(error, 'command_broken', 'definition_invalid')) throw error;
        });

        return undefined;
      },
    }),
  ];
}
