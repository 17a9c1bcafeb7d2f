import { signal } from '@preact/signals';
import type { Actor } from '../../run/model/record.ts';
import type { ApprovalsResponse } from '../../web/responses.ts';
import { api } from '../api/routes.ts';

/** The approvals as last fetched, so that the count in the navigation agrees with the page. */
export const inbox = signal<ApprovalsResponse | undefined>(undefined);

/** Grows when the user has decided something, so that the count is fetched again at once. */
export const decisionCount = signal(0);

export async function loadInbox(): Promise<ApprovalsResponse> {
  inbox.value = await api.approvals();

  return inbox.value;
}

/** Deciding takes a person with a role. */
export function hasInbox({ type, roles = [] }: Actor): boolean {
  return type !== 'token' && roles.length > 0;
}
