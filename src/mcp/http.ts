// MCP over HTTP. The protocol of 2026 has no sessions. That of 2025 needs one in order to ask, and that lives in one process.
import type {
  McpHttpHandler,
  ServerContext,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server';
import type { AppRuntime } from '../app/runtime.ts';
import type { Actor } from '../command/actor.ts';
import { identityOf } from '../run/model/people.ts';
import type { Caller } from './agent.ts';
import { loadSdk, type Sdk } from './sdk.ts';
import { type Connection, createServer } from './server.ts';

/** The limit for each user. Beyond it, the least recently used is closed, and its client goes on statelessly. */
const MAX_SESSIONS = 50;

interface Session {
  transport: WebStandardStreamableHTTPServerTransport;
  isClosing: boolean;
}

export class Endpoint {
  readonly #sdk: Sdk;
  readonly #runtime: AppRuntime;
  readonly #stateless: McpHttpHandler;
  /** By user, and then by id, with the latest to be used last. */
  readonly #sessions = new Map<string, Map<string, Session>>();

  static async open(runtime: AppRuntime): Promise<Endpoint> {
    return new Endpoint(await loadSdk(), runtime);
  }

  private constructor(sdk: Sdk, runtime: AppRuntime) {
    this.#sdk = sdk;
    this.#runtime = runtime;
    this.#stateless = sdk.createMcpHandler(({ era }) =>
      createServer(sdk, runtime, { era, callerOf, isClosing: () => false }),
    );

    runtime.onClose(async () => {
      await Promise.all([...this.#sessions.values()].flatMap((own) => [...own.values()].map(close)));
      await this.#stateless.close();
    });
  }

  async fetch(request: Request, user: Actor): Promise<Response> {
    // Nothing is ever sent outside a call, and a stream that stayed open would outlast its sender's sign-in.
    if (request.method === 'GET') return new Response(null, { status: 405, headers: { allow: 'POST, DELETE' } });

    const caller: Caller = { user, isLocal: false, consoleUrl: this.#consoleUrlOf(request) };
    const options = { authInfo: { token: '', clientId: identityOf(user), scopes: [], extra: { caller } } };
    const own = this.#sessions.get(identityOf(user)) ?? new Map<string, Session>();
    const id = request.headers.get('mcp-session-id') ?? '';
    const known = own.get(id);

    if (known) {
      own.delete(id);
      if (request.method !== 'DELETE') own.set(id, known);
      known.isClosing ||= request.method === 'DELETE';

      return known.transport.handleRequest(request, options);
    }

    // A request with an unknown session, as from another process, is served statelessly, so it cannot get elicitations.
    const body: unknown = await request
      .clone()
      .json()
      .catch(() => undefined);
    if (!this.#sdk.isInitializeRequest(body)) return this.#stateless.fetch(request, options);

    this.#sessions.set(identityOf(user), own);
    return (await this.#begin(own)).handleRequest(request, options);
  }

  async #begin(own: Map<string, Session>): Promise<Session['transport']> {
    const session: Session = {
      isClosing: false,
      transport: new this.#sdk.WebStandardStreamableHTTPServerTransport({
        sessionIdGenerator: () => crypto.randomUUID(),
        onsessioninitialized: (id) => void own.set(id, session),
      }),
    };

    for (const [id, oldest] of [...own].slice(0, Math.max(0, own.size + 1 - MAX_SESSIONS))) {
      own.delete(id);
      await close(oldest);
    }

    const connection: Connection = { era: 'legacy', callerOf, isClosing: () => session.isClosing };
    await createServer(this.#sdk, this.#runtime, connection).connect(session.transport);
    return session.transport;
  }

  #consoleUrlOf({ url, headers }: Request): string {
    const own = url.replace(/\/mcp\/?(\?.*)?$/, '');
    const seen = headers.get('x-forwarded-proto') === 'https' ? own.replace(/^http:/, 'https:') : own;

    return (this.#runtime.config.web?.url || seen).replace(/\/$/, '');
  }
}

function callerOf({ http }: ServerContext): Caller {
  return http?.authInfo?.extra?.caller as Caller;
}

function close(session: Session): Promise<void> {
  session.isClosing = true;

  return session.transport.close();
}
