// Preloaded into a process to make it take itself for Windows. Paths and system calls stay those of this machine.
const fs = require('node:fs');

const realPlatform = process.platform;
Object.defineProperty(process, 'platform', { value: 'win32' });

// The console has two names there, and each must be opened for both reading and writing.
const { openSync } = fs;
fs.openSync = (file, flags, ...rest) => {
  const isConsole = ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'].includes(file) && flags === 'r+';
  if (file === '/dev/tty') throw Object.assign(new Error('There is no /dev/tty.'), { code: 'ENOENT' });

  return openSync(isConsole ? '/dev/tty' : file, flags, ...rest);
};

// SQLite's binary for Windows would not load here.
const { dlopen } = process;
process.dlopen = (module, file, ...rest) => dlopen(module, file.replace('win32-', `${realPlatform}-`), ...rest);
