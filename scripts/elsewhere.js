// Preloaded with --import, this makes a process look to the others as if it ran on another machine. They cannot ask
// the system about it, and must go by its heartbeat.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';

os.hostname = () => `machine-${process.pid}`;
syncBuiltinESMExports();
