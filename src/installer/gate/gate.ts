import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ApplicationHandle } from '../../app/wiring.ts';
import { CuecardError } from '../../base/errors.ts';
import { type KeyKinds, keyProblem } from '../../base/keys.ts';
import { quote } from '../../base/wording.ts';
import { readBasePath } from '../../web/mount/mount-point.ts';
import { Installation } from '../installation.ts';
import { lockFileOf } from '../installer.ts';
import type { GateContext } from './guest.ts';

/** Which installer a gate serves, and where. */
export interface InstallerGateOptions {
  /** The name of the installer. It is `install` by default. */
  command?: string | undefined;
  /** Where its pages are served. It is `/install` by default. */
  basePath?: string | undefined;
  /** The host's URL as browsers see it. The printed link and the final link to the host use it. */
  url?: string | undefined;
  /** Runs once in this process, before the first request is passed on to the host. */
  onInstalled?: (() => unknown) | undefined;
}

/** Middleware in front of a host application. Its functions need no `this`. */
export interface InstallerGate {
  /** Answers a request, or resolves to undefined if the host should answer it. */
  fetch(request: Request, env?: unknown): Promise<Response | undefined>;
  /** The same for `node:http` and Express. Errors go to `next`. */
  middleware(request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): void;
  /** Lets a working page finish, ends open streams, and closes the application. */
  close(): Promise<void>;
}

const KEYS: KeyKinds<InstallerGateOptions> = {
  command: ['string'],
  basePath: ['string'],
  url: ['string'],
  onInstalled: ['function'],
};

/** For how many milliseconds after the installation the installing browser can still see the last page. */
const GRACE_PERIOD = 10 * 60_000;

export async function openInstallerGate(
  application: ApplicationHandle,
  options: InstallerGateOptions,
): Promise<InstallerGate> {
  const gate = await readGateContext(application, options);
  const { installation, basePath } = gate;
  let { finishedAt } = installation;
  let hostReady: Promise<unknown> | undefined;
  let closing: Promise<void> | undefined;

  const isOver = (): boolean => finishedAt !== undefined && Date.now() - finishedAt > GRACE_PERIOD;
  const server = isOver() ? undefined : await (await import('./server.ts')).openInstallerServer(gate);

  /** Resolves to the installer's server if the request is for it. Otherwise waits for `onInstalled`. */
  async function route(
    method: string | undefined,
    address: string,
    cookies: string | null | undefined,
  ): Promise<typeof server> {
    finishedAt ??= installation.finishedAt;
    if (finishedAt === undefined) return server;

    const isLooking = !isOver() && method === 'GET' && address.startsWith(`${basePath}/`);
    if (isLooking && (await server?.knows(cookies ?? ''))) return server;

    hostReady ??= Promise.resolve()
      .then(options.onInstalled)
      .catch((error: unknown) => {
        hostReady = undefined;
        throw error;
      });
    await hostReady;
    return undefined;
  }

  return {
    async fetch(request, env) {
      return (await route(request.method, new URL(request.url).pathname, request.headers.get('cookie')))?.fetch(
        request,
        env,
      );
    },
    middleware(request, response, next) {
      route(request.method, request.url ?? '', request.headers.cookie).then(
        (found) => (found ? found.listener(request, response) : next()),
        next,
      );
    },
    close: () => (closing ??= Promise.resolve(server?.close()).finally(() => application.close())),
  };
}

async function readGateContext(application: ApplicationHandle, options: InstallerGateOptions): Promise<GateContext> {
  const refuse = (problem: string): never => {
    throw new CuecardError('config_invalid', `In the options of createInstallerGate(), ${problem}`);
  };
  const problem = keyProblem(options, KEYS);
  if (problem) refuse(problem);

  const { command: name = 'install', url } = options;
  const basePath = readBasePath(options.basePath ?? '/install', 'config_invalid');
  if (!basePath) refuse('"basePath" cannot be the root, which the host needs afterwards.');
  if (url !== undefined && !/^https?:$/.test(URL.parse(url)?.protocol ?? ''))
    refuse('"url" must be a full address, such as https://example.com.');

  const runtime = await application.runtime();
  const command = await runtime.catalogue.load(await runtime.catalogue.findAny(name));
  const lockFile =
    lockFileOf(command.source) ?? refuse(`${quote(name)} is no installer. Name one that defineInstaller() has made.`);
  const installation = new Installation(runtime, command.spec.name, lockFile);

  return { runtime, command, installation, basePath, url: url === undefined ? undefined : new URL(url) };
}
