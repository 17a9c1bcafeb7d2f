export { writeDotenv } from './dotenv/write.ts';
export { createInstallerGate, type InstallerGate, type InstallerGateOptions } from './gate/gate.ts';
export { defineInstaller, type InstallerDefinition } from './installer.ts';
export { definePage, type Page } from './page.ts';
export { requirementsPage } from './requirements.ts';
