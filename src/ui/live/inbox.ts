import { signal } from '@preact/signals';
import type { Actor } from '../../run/model/record.ts';
import { call, type ResponseOf } from '../api/client.ts';

/** The approvals as last fetched, so that the count in the navigation agrees with the page. */
export const inbox = signal<ResponseOf<'GET /api/approvals'> | undefined>(undefined);

/** Grows when the user has decided something, so that the count is fetched again at once. */
export const decisionCount = signal(0);

export async function loadInbox(): Promise<ResponseOf<'GET /api/approvals'>> {
  inbox.value = await call('GET /api/approvals');

  return inbox.value;
}

/** Only a person who has a role can approve. */
export function hasInbox({ type, roles = [] }: Actor): boolean {
  return type !== 'token' && roles.length > 0;
}
