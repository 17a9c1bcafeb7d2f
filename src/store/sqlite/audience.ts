// Which runs are whose, as conditions on the table of runs. Each is answered from an index.
import { ADMIN } from '../../command/roles.ts';
import type { Approver, Viewer } from '../../run/store.ts';

type Condition = [sql: string, ...values: string[]];

/** The runs that wait for an approval which the approver's roles fit, and which someone else started. */
export function awaitingApprovalBy({ identity, roles }: Approver): Condition {
  const open =
    "SELECT id FROM runs INDEXED BY runs_awaiting_approval WHERE prompt ->> 'kind' = 'approval' AND starter != ?";
  if (roles.includes(ADMIN)) return [`id IN (${open})`, identity];

  const fits = "SELECT 1 FROM json_each(prompt, '$.roles') WHERE value IN (SELECT value FROM json_each(?))";
  return [`id IN (${open} AND EXISTS (${fits}))`, identity, JSON.stringify(roles)];
}

/** The runs that the viewer started, has decided an approval of, or is asked to. */
export function visibleTo(viewer: Viewer): Condition {
  const { identity, barredCommands } = viewer;
  const [asked, ...values] = awaitingApprovalBy(viewer);
  const ids = `SELECT id FROM runs INDEXED BY runs_by_starter
      WHERE starter = ? AND command NOT IN (SELECT value FROM json_each(?))
    UNION ALL SELECT run_id FROM deciders WHERE identity = ?
    UNION ALL SELECT id FROM runs WHERE ${asked}`;

  return [`id IN (${ids})`, identity, JSON.stringify(barredCommands), identity, ...values];
}
