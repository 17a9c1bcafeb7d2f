// What the REST API takes and gives. The report of the public surface holds every type here.
import type { PlatformChanges } from '../manage/platforms.ts';
import type { PlatformView, SyncView } from '../manage/status.ts';
import type { NewSync } from '../manage/syncs.ts';
import type { TermChanges } from '../manage/terms.ts';

/** `PATCH /platforms/:name` */
export type PlatformBody = PlatformChanges & { secret?: string };

/** `POST /platforms` */
export type NewPlatformBody = PlatformBody & { name: string; url: string };

/** `PATCH /syncs/:id` */
export type SyncBody = TermChanges;

/** `POST /syncs` */
export type NewSyncBody = NewSync;

/** `PUT /assignments/:table/:identifier` */
export type AssignmentBody = { platforms: string[] };

/** `GET /platforms` */
export type PlatformsResponse = { platforms: PlatformView[]; next: string | null };

/** `GET /syncs` */
export type SyncsResponse = { syncs: SyncView[]; next: string | null };

/** `POST` and `PATCH` give the platform or the sync as it is then. */
export type SavedResponse<View> = View & { warnings: string[] };

/** Both routes of an assignment. `offered` are the platforms that it may have. */
export type AssignmentResponse = { offered: string[]; platforms: string[] };
