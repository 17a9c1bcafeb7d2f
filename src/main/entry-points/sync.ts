import { inject } from '../../container/inject.ts';
import { Sync } from '../../sync/service.ts';
import { type Application, handleOf } from '../application.ts';

export type {
  SyncConfig,
  SyncHandlerContext,
  SyncRecord,
  SyncTransformer,
  SyncValue,
} from '../../app/config/sync-config.ts';
export { Sync };

/** An application's `Sync`, for code that runs outside its commands. */
export async function syncOf(application: Application): Promise<Sync> {
  const runtime = await handleOf(application).runtime();

  return runtime.hooks.run({ title: 'syncOf()' }, () => inject(Sync));
}
