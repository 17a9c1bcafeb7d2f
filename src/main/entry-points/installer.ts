import { type InstallerGate, type InstallerGateOptions, openInstallerGate } from '../../installer/gate/gate.ts';
import { type Application, handleOf } from '../application.ts';

export { writeDotenv } from '../../installer/dotenv/write.ts';
export { defineInstaller, type InstallerDefinition } from '../../installer/installer.ts';
export { definePage, type Page } from '../../installer/page.ts';
export { requirementsPage } from '../../installer/requirements.ts';
export type { InstallerGate, InstallerGateOptions };

/** Sends every request to an installer until its lock file exists, and prints the link that opens it. */
export async function createInstallerGate(
  application: Application,
  options: InstallerGateOptions = {},
): Promise<InstallerGate> {
  return openInstallerGate(handleOf(application), options);
}
