// The system programs that some test suites need.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findRuntime, installRuntime } from './runtimes.js';

const PROGRAMS = {
  chromium: {
    // The headless shell opens a page in a quarter of the time, as it has no window to draw around it.
    names: ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'],
    debian: 'chromium-headless-shell',
    variable: 'CHROMIUM',
    suites: 'browser',
  },
  git: { names: ['git'], suites: 'installation' },
  bash: { names: ['bash'], suites: 'bash completion' },
  zsh: { names: ['zsh'], suites: 'zsh completion' },
  fish: { names: ['fish'], suites: 'fish completion' },
  nginx: { names: ['nginx'], suites: 'proxy' },
  postgresql: { names: ['postgres'], variable: 'POSTGRES', suites: 'PostgreSQL' },
  mariadb: { names: ['mariadbd'], debian: 'mariadb-server', suites: 'MariaDB' },
  'mariadb-install-db': { names: ['mariadb-install-db'], debian: 'mariadb-server', suites: 'MariaDB' },
  'node-lts': { suites: 'current LTS' },
};

/** The path of a program, or undefined if it is not installed. */
export function findProgram(program) {
  if (program === 'node-lts') return findRuntime(program);

  const { names, variable } = PROGRAMS[program];
  if (variable && process.env[variable]) return process.env[variable];

  // Debian keeps servers out of an ordinary user's path.
  const folders = [...debianPostgres(), ...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin'];
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}

/** Newest first. */
function debianPostgres() {
  const versions = fs.existsSync('/usr/lib/postgresql') ? fs.readdirSync('/usr/lib/postgresql') : [];

  return versions.sort((one, other) => other - one).map((version) => `/usr/lib/postgresql/${version}/bin`);
}

const missingPrograms = () => Object.keys(PROGRAMS).filter((program) => !findProgram(program));

/** Installs Node's LTS, and as root on Debian the rest. Returns a sentence for each program that is still missing. */
export function installPrograms() {
  installRuntime('node-lts');
  const missing = missingPrograms().filter((program) => PROGRAMS[program].names);

  if (missing.length > 0 && process.getuid?.() === 0 && fs.existsSync('/etc/debian_version')) {
    const packages = [...new Set(missing.map((program) => PROGRAMS[program].debian ?? program))];
    console.error(`Installing missing system programs with apt-get: ${packages.join(', ')}`);
    const options = {
      stdio: ['ignore', 'ignore', 'inherit'],
      env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    };
    spawnSync('apt-get', ['update'], options);
    spawnSync('apt-get', ['install', '--yes', '--no-install-recommends', ...packages], options);
  }

  return missingPrograms().map((program) => `${program} is missing: the ${PROGRAMS[program].suites} tests need it.`);
}
