// Numbers in Prometheus's text format, version 0.0.4.

type Labels = Readonly<Record<string, string | number>>;

/** One metric, with a number for each set of labels. */
export class MetricFamily {
  readonly #name: string;
  readonly #heading: string;
  readonly #samples = new Map<string, number>();

  constructor(type: 'counter' | 'gauge' | 'histogram', name: string, help: string) {
    this.#name = name;
    this.#heading = `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`;
  }

  add(labels: Labels = {}, amount = 1, suffix = ''): this {
    const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escaped(String(value))}"`);
    const key = this.#name + suffix + (pairs.length > 0 ? `{${pairs.join(',')}}` : '');
    this.#samples.set(key, (this.#samples.get(key) ?? 0) + amount);

    return this;
  }

  toString(): string {
    return this.#heading + Array.from(this.#samples, ([key, value]) => `${key} ${value}\n`).join('');
  }
}

export class Histogram extends MetricFamily {
  readonly #bounds: readonly number[];

  constructor(name: string, help: string, bounds: readonly number[]) {
    super('histogram', name, help);
    this.#bounds = bounds;
  }

  observe(labels: Labels, value: number): void {
    for (const le of this.#bounds) this.add({ ...labels, le }, value <= le ? 1 : 0, '_bucket');

    this.add({ ...labels, le: '+Inf' }, 1, '_bucket');
    this.add(labels, value, '_sum');
    this.add(labels, 1, '_count');
  }
}

function escaped(value: string): string {
  return value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
}
