import type { Json } from '../run/model/record.ts';

const FILTERS = ['status', 'q', 'command', 'user', 'origin', 'since', 'until', 'parent'] as const;

/** Which executions to list. It is kept in the address. */
export type RunFilter = Partial<Record<(typeof FILTERS)[number] | 'cursor', string>>;

export function isNarrowed(filter: RunFilter): boolean {
  return FILTERS.some((name) => filter[name]);
}

export type Route =
  | { page: 'commands' }
  | { page: 'command'; name: string; input: string; again: string }
  | { page: 'module'; module: string; name: string; query: Record<string, string> }
  | { page: 'executions'; filter: RunFilter }
  | { page: 'approvals' }
  | { page: 'schedules' }
  | { page: 'run'; id: string }
  | { page: 'execution'; id: string }
  | { page: 'log'; id: string }
  | { page: 'unknown' };

/** A full address under the app's root, which may be any sub-path of the site. */
export function resolve(path: string, query: object = {}): string {
  const url = new URL(path, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }

  return url.href;
}

export const addresses = {
  commands: (): string => resolve('./'),
  /** `input` fills in the form. */
  command: (name: string, input: Record<string, Json> = {}): string =>
    resolve(`commands/${encodeURIComponent(name)}`, {
      input: Object.keys(input).length > 0 ? JSON.stringify(input) : undefined,
    }),
  /** The form for a run's command. The values stay out of the address, which browsers and proxies keep. */
  again: (command: string, id: string): string => resolve(`commands/${encodeURIComponent(command)}`, { again: id }),
  module: (module: string, name: string, query: Record<string, string> = {}): string =>
    resolve(`modules/${module}/${name}`, query),
  executions: (filter: RunFilter = {}): string => resolve('runs', filter),
  approvals: (): string => resolve('approvals'),
  schedules: (): string => resolve('schedules'),
  run: (id: string): string => resolve(`runs/${encodeURIComponent(id)}`),
  execution: (id: string): string => resolve(`runs/${encodeURIComponent(id)}/details`),
  log: (id: string): string => resolve(`runs/${encodeURIComponent(id)}/log`),
};

export function routeOf(url: URL): Route {
  const segments = segmentsOf(url);
  if (!segments || segments.length > 3) return { page: 'unknown' };

  const [section, name, view] = segments;
  if (!section) return { page: 'commands' };
  if (section === 'commands' && name && !view)
    return {
      page: 'command',
      name,
      input: url.searchParams.get('input') ?? '',
      again: url.searchParams.get('again') ?? '',
    };
  if (section === 'modules' && name && view)
    return { page: 'module', module: name, name: view, query: Object.fromEntries(url.searchParams) };
  if ((section === 'approvals' || section === 'schedules') && !name) return { page: section };
  if (section !== 'runs') return { page: 'unknown' };
  if (!name) return { page: 'executions', filter: filterOf(url.searchParams) };
  if (!view) return { page: 'run', id: name };
  if (view === 'log') return { page: 'log', id: name };

  return view === 'details' ? { page: 'execution', id: name } : { page: 'unknown' };
}

function segmentsOf(url: URL): string[] | undefined {
  const root = new URL(addresses.commands()).pathname;

  try {
    return url.pathname.slice(root.length).split('/').filter(Boolean).map(decodeURIComponent);
  } catch {
    // A stray percent sign cannot be decoded.
    return undefined;
  }
}

function filterOf(query: URLSearchParams): RunFilter {
  return Object.fromEntries([...FILTERS, 'cursor'].map((name) => [name, query.get(name) || undefined]));
}
