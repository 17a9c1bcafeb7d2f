// One database's turn: flows and releases start in groups, and a fault strikes each group.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkFlow, isLate, isWaking } from './checks.js';
import { startCluster } from './cluster.js';
import { Customer } from './customer.js';
import { ambush, planFaults } from './faults.js';
import { Operator } from './operator.js';
import { seeded } from './random.js';
import { checkLock, checkRelease } from './release-checks.js';

const FLOWS_PER_FAULT = 20;
const FLOWS_PER_RELEASE = 5;
/** The milliseconds that a trial may take for each fault, and on top for the last flows to end. */
const ALLOWANCE = { fault: 40_000, end: 90_000 };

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
  const [customers, operators, endings, faults, crashes] = [[], [], [], [], []];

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

    // The releases that wait for a lock or sleep for long also meet the next group's fault.
    while (operators.length < Math.round(total / FLOWS_PER_RELEASE)) {
      operators.push(new Operator(cluster, seed, operators.length));
      endings.push(operators.at(-1).proceed(isOverdue));
    }
    if (operators.length > 0) faults.push(await ambush({ cluster, random }, index));

    for (const node of cluster.nodes.filter(({ hasExited }) => hasExited)) {
      crashes.push(
        `A node ended by itself, with ${node.child.signalCode ?? node.child.exitCode}:\n${node.printed.slice(-2000)}`,
      );
      await node.start();
    }
  }
  await Promise.all(endings);

  return { customers, operators, faults, crashes, seconds: Math.round((Date.now() - startedAt) / 1000) };
}

async function judge(cluster, { customers, operators, faults, crashes, seconds }) {
  const read = async (route) => (await cluster.request(cluster.servers[0], 'GET', route)).body;
  const ledger = cluster.readLedger();
  const faultsOf = (kind) => faults.filter((fault) => fault.kind === kind);
  const pauses = [...faultsOf('pause'), ...faultsOf('aimed pause')];
  const violations = [...crashes];
  const counts = { late: 0, repeats: 0, events: 0 };
  const takeovers = [];
  const evidence = {
    faults,
    flows: [],
    releases: [],
    printed: cluster.nodes.map(({ printed }) => printed.split('\n')),
  };

  for (const customer of customers) {
    const run = customer.run && (await read(`/runs/${customer.run.id}`));
    const { events = [] } = run ? await read(`/runs/${run.id}/events`) : {};
    const all = ledger.filter(({ flow }) => flow === customer.number);
    const lines = all.filter((line) => !isLate(line, all, pauses));

    const broken = new Set(checkFlow({ customer, run, events, lines }));

    if (broken.size > 0) evidence.flows.push({ number: customer.number, run, events, ledger: all });
    violations.push(...[...broken].map((text) => `Flow ${customer.number}: ${text}.`));
    takeovers.push(...faultsOf('remote kill').flatMap((kill) => takeoverTime(lines, events, kill)));
    counts.late += all.filter((line) => line.paid && !lines.includes(line)).length;
    counts.repeats += Math.max(0, all.filter(({ paid }) => paid).length - customer.turns);
    counts.events += events.length;
  }

  const releases = [];
  for (const operator of operators) {
    const lines = ledger.filter(({ release }) => release === operator.number);
    const { runs: children = [] } = operator.run ? await read(`/runs?parent=${operator.run.id}`) : {};
    releases.push({ operator, children, lines, timely: lines.filter((line) => !isWaking(line, pauses)) });
  }

  for (const release of releases) {
    const { number, target, run, sent } = release.operator;
    const rivals = number % 2 === 0 ? releases.filter(({ operator }) => operator.target === target) : [];
    const broken = new Set([...checkRelease(release), ...checkLock(rivals)]);
    if (broken.size === 0) continue;

    const { events } = run ? await read(`/runs/${run.id}/events`) : {};
    evidence.releases.push({ number, run, events, sent, children: release.children, ledger: release.lines });
    violations.push(...[...broken].map((text) => `Release ${number}: ${text}.`));
  }

  const days = [];
  for (const command of ['careful', 'repeatable']) days.push(...(await read(`/history/days?command=${command}`)).days);
  const runs = days.reduce((sum, day) => sum + day.runs, 0);
  if (runs !== customers.length) violations.push(`${customers.length} idempotency keys started ${runs} runs.`);

  const kept = await allThatIsKept(cluster);
  if (kept.includes('hush-')) violations.push('A secret was stored or printed in the clear.');
  if (ledger.some(({ url }) => url && kept.includes(url.split('/').at(-1))))
    violations.push("A callback's token was stored or printed in the clear.");

  const figures = {
    flows: customers.length,
    seconds,
    ...Object.fromEntries(
      ['kill', 'remote kill', 'pause', 'outage', 'aimed kill', 'aimed pause'].map((kind) => [
        `${kind}s`,
        faultsOf(kind).length,
      ]),
    ),
    'acknowledged answers': customers.flatMap(({ acknowledged }) => acknowledged).length,
    'events checked': counts.events,
    'runs retried by a person': customers.filter(({ retries }) => retries > 0).length,
    'unrecorded once() calls repeated': counts.repeats,
    'of those, begun late by a paused holder': counts.late,
    'longest takeover from a remote kill, seconds': takeovers.length > 0 ? Math.max(...takeovers) / 1000 : null,
    ...releaseFigures(releases),
  };

  return { figures, violations, evidence };
}

function releaseFigures(releases) {
  const sum = (countOf) => releases.reduce((total, release) => total + Number(countOf(release)), 0);
  const rowsIn = ({ lines }) => lines.flatMap(({ row }) => row ?? []);
  const undoersOf = ({ lines }) => new Set(lines.filter(({ undoes }) => undoes).map(({ pid }) => pid));

  return {
    releases: releases.length,
    'starts refused by a lock': sum(({ operator }) => operator.refusals),
    'acknowledged messages': sum(({ operator }) => operator.sent.filter(({ status }) => status === 202).length),
    items: sum((release) => new Set(rowsIn(release)).size),
    'items cut off, and so repeated': sum((release) => rowsIn(release).length - new Set(rowsIn(release)).size),
    'child runs': sum(({ children }) => children.length),
    rollbacks: sum(({ operator }) => operator.run?.rollback === 'done'),
    'of those, in more than one process': sum((release) => undoersOf(release).size > 1),
  };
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
