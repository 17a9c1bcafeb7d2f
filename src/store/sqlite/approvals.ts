import { ADMIN } from '../../command/roles.ts';
import type { Approver } from '../../run/model/store.ts';

export type Condition = [sql: string, ...values: string[]];

/** The runs that wait for an approval which the approver's roles fit, and which someone else started. */
export function awaitingApprovalBy({ identity, roles }: Approver): Condition {
  const open =
    "SELECT id FROM runs INDEXED BY runs_awaiting_approval WHERE prompt ->> 'kind' = 'approval' AND starter != ?";
  if (roles.includes(ADMIN)) return [`id IN (${open})`, identity];

  const fits = "SELECT 1 FROM json_each(prompt, '$.roles') WHERE value IN (SELECT value FROM json_each(?))";
  return [`id IN (${open} AND EXISTS (${fits}))`, identity, JSON.stringify(roles)];
}
