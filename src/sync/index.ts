import { type Application, insideOf } from '../app/application.ts';
import { inject } from '../container/inject.ts';
import { Sync } from './service.ts';

export type {
  SyncConfig,
  SyncHandlerContext,
  SyncRecord,
  SyncTransformer,
  SyncValue,
} from '../app/config/sync-config.ts';
export { Sync };

/** An application's `Sync`, for code that runs outside its commands. */
export async function syncOf(application: Application): Promise<Sync> {
  const core = await insideOf(application).core();

  return core.hooks.run({ title: 'syncOf()' }, () => inject(Sync));
}
