import { identityOf, withoutRoles } from '../../run/model/people.ts';
import { hasExpired } from '../../run/model/wait.ts';
import type { ApprovalsResponse } from '../responses.ts';
import type { Routes, Site } from '../site.ts';

const MOST_LISTED = 200;

export function addApprovalRoutes(routes: Routes, { runs }: Site): void {
  routes.get('/api/approvals', async (context) => {
    const access = context.get('access');
    const approver = { identity: identityOf(access.user), roles: access.user.roles ?? [] };
    const found = await runs.store.runs.findAwaitingApproval(approver, MOST_LISTED + 1);
    const open = found.slice(0, MOST_LISTED).filter((row) => !hasExpired(row));

    const approvals = (await access.filter('approve', open)).flatMap(
      ({ id, command, prompt, createdBy, startedAt, expiresAt }) =>
        prompt
          ? {
              runId: id,
              command,
              promptId: prompt.id,
              label: prompt.label,
              createdBy: withoutRoles(createdBy),
              startedAt,
              expiresAt,
            }
          : [],
    );
    return context.json({ approvals, more: found.length > MOST_LISTED } satisfies ApprovalsResponse);
  });
}
