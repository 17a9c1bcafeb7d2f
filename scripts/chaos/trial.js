// One database's turn: flows start in batches, and a fault strikes each batch.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkFlow, isLate } from './checks.js';
import { startCluster } from './cluster.js';
import { Customer } from './customer.js';
import { planFaults } from './faults.js';
import { seeded } from './random.js';

const FLOWS_PER_FAULT = 20;
/** The milliseconds that a trial may take for each fault, and on top for the last flows to end. */
const ALLOWANCE = { fault: 25_000, end: 60_000 };

/** Resolves to `{ figures, violations, evidence }`. */
export async function runTrial(options) {
  const cluster = await startCluster(options);

  try {
    return await judge(cluster, await strike(cluster, options));
  } finally {
    await cluster.stop();
  }
}

async function strike(cluster, { seed, flows }) {
  const random = seeded(seed, 'faults');
  const plan = planFaults(random, Math.ceil(flows / FLOWS_PER_FAULT));
  const startedAt = Date.now();
  const isOverdue = () => Date.now() > startedAt + plan.length * ALLOWANCE.fault + ALLOWANCE.end;
  const [customers, endings, faults, crashes] = [[], [], [], []];

  /** The customer goes on alone once released. */
  function newCustomer() {
    const customer = new Customer(cluster, seed, customers.length);
    customers.push(customer);

    return { customer, release: () => endings.push(customer.proceed(isOverdue)) };
  }

  for (const [index, fault] of plan.entries()) {
    const total = Math.min(flows, (index + 1) * FLOWS_PER_FAULT) - (fault.name === 'pauseWithAnswer' ? 1 : 0);
    while (customers.length < total) newCustomer().release();

    await sleep(200 + random.below(1000));
    faults.push(await fault({ cluster, random, newCustomer, isOverdue }));

    for (const node of cluster.nodes.filter(({ hasExited }) => hasExited)) {
      crashes.push(
        `A node ended by itself, with ${node.child.signalCode ?? node.child.exitCode}:\n${node.printed.slice(-2000)}`,
      );
      await node.start();
    }
  }
  await Promise.all(endings);

  return { customers, faults, crashes, seconds: Math.round((Date.now() - startedAt) / 1000) };
}

async function judge(cluster, { customers, faults, crashes, seconds }) {
  const read = async (route) => (await cluster.request(cluster.servers[0], 'GET', route)).body;
  const ledger = cluster.readLedger();
  const faultsOf = (kind) => faults.filter((fault) => fault.kind === kind);
  const violations = [...crashes];
  const counts = { late: 0, repeats: 0, events: 0 };
  const takeovers = [];
  const evidence = { faults, flows: [], printed: cluster.nodes.map(({ printed }) => printed.split('\n')) };

  for (const customer of customers) {
    const run = customer.run && (await read(`/runs/${customer.run.id}`));
    const { events = [] } = run ? await read(`/runs/${run.id}/events`) : {};
    const all = ledger.filter(({ flow }) => flow === customer.number);
    const lines = all.filter((line) => !isLate(line, all, faultsOf('pause')));

    const broken = new Set(checkFlow({ customer, run, events, lines }));

    if (broken.size > 0) evidence.flows.push({ number: customer.number, run, events, ledger: all });
    violations.push(...[...broken].map((text) => `Flow ${customer.number}: ${text}.`));
    takeovers.push(...faultsOf('remote kill').flatMap((kill) => takeoverTime(lines, events, kill)));
    counts.late += all.filter((line) => line.paid && !lines.includes(line)).length;
    counts.repeats += Math.max(0, all.filter(({ paid }) => paid).length - customer.turns);
    counts.events += events.length;
  }

  const { days } = await read('/history/days');
  const runs = days.reduce((sum, day) => sum + day.runs, 0);
  if (runs !== customers.length) violations.push(`${customers.length} idempotency keys started ${runs} runs.`);
  if ((await allThatIsKept(cluster)).includes('hush-')) violations.push('A secret was stored or printed in the clear.');

  const figures = {
    flows: customers.length,
    seconds,
    ...Object.fromEntries(
      ['kill', 'remote kill', 'pause', 'outage'].map((kind) => [`${kind}s`, faultsOf(kind).length]),
    ),
    'acknowledged answers': customers.flatMap(({ acknowledged }) => acknowledged).length,
    'events checked': counts.events,
    'runs retried by a person': customers.filter(({ retries }) => retries > 0).length,
    'unrecorded once() calls repeated': counts.repeats,
    'of those, begun late by a paused holder': counts.late,
    'longest takeover from a remote kill, seconds': takeovers.length > 0 ? Math.max(...takeovers) / 1000 : null,
  };

  return { figures, violations, evidence };
}

/** How long it took to interrupt or queue a run that the killed process was working on. Empty for any other run. */
function takeoverTime(lines, events, { pid, at }) {
  const statuses = events.filter(({ type }) => type === 'status');
  const next = statuses.findIndex((event) => Date.parse(event.at) > at);
  const wasWorking = statuses[next - 1]?.status === 'running' && lines.findLast((line) => line.at <= at)?.pid === pid;

  return wasWorking ? [Date.parse(statuses[next].at) - at] : [];
}

async function allThatIsKept({ folder, nodes, postgres }) {
  const printed = nodes.map((node) => node.printed).join();
  if (!postgres)
    return printed + ['runs.db', 'runs.db-wal'].map((name) => fs.readFileSync(path.join(folder, name), 'latin1'));

  const tables = await postgres.query(
    "SELECT schemaname || '.' || tablename AS name FROM pg_tables WHERE schemaname LIKE 'cuecard%'",
  );
  const rows = await postgres.query(
    tables.map(({ name }) => `SELECT each::text FROM ${name} AS each`).join(' UNION ALL '),
  );

  // Bytes are shown in hexadecimal.
  return printed + rows.map(({ each }) => each.replaceAll(Buffer.from('hush-').toString('hex'), 'hush-'));
}
