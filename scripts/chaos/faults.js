// What goes wrong. Each fault resolves once its processes are up again, to what the checks need to know of it.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Milliseconds, a little more than a worker's lease. */
const PAST_LEASE = 13_500;

/** For how many milliseconds an ambush waits for its moment. */
const PATIENCE = 12_000;
/** The ledger's words for a row of a batch, an undo method and a child run. */
const MOMENTS = ['row', 'undoes', 'row', 'undoes', 'task'];

/** The first five hold every kind, so that a short run has them all. */
export function planFaults(random, count) {
  const deck = [pauseWithAnswer, kill, killRemote, outage, pause, kill, kill, kill, kill, kill];

  return random.shuffle(Array.from({ length: count }, (_, index) => deck[index % deck.length]));
}

/**
 * A release mostly waits, so chance alone would seldom strike it at work. This kills the process that is next at work
 * on one, or now and then pauses it.
 */
export async function ambush({ cluster, random }, round) {
  const moment = MOMENTS[round % MOMENTS.length];
  const since = Date.now();
  const findNode = () => {
    const line = cluster.readLedger().findLast((each) => each[moment] && each.at > since);

    return cluster.nodes.find(({ child }) => child.pid === line?.pid);
  };

  await until(findNode, () => Date.now() > since + PATIENCE, 100);
  await sleep(random.below(moment === 'task' ? 100 : 600));
  const node = findNode();
  if (!node) return { kind: 'missed ambush' };

  if (round % 4 === 3) {
    node.child.kill('SIGSTOP');
    await sleep(PAST_LEASE);

    return { ...resume(node), kind: 'aimed pause' };
  }

  await node.kill();
  await node.start();

  return { kind: 'aimed kill' };
}

async function kill({ cluster, random }) {
  const node = random.pick(cluster.nodes.filter(({ isRemote }) => !isRemote));
  await node.kill();
  await node.start();

  return { kind: 'kill' };
}

/** The others learn of this death only from the silence. */
async function killRemote({ cluster }) {
  const node = cluster.nodes.find(({ isRemote }) => isRemote);
  const killed = { kind: 'remote kill', pid: node.child.pid, at: Date.now() };
  await node.kill();
  await Promise.all([node.start(), sleep(PAST_LEASE)]);

  return killed;
}

async function pause({ cluster, random }) {
  const node = random.pick(cluster.nodes);
  node.child.kill('SIGSTOP');
  await sleep(PAST_LEASE);

  return resume(node);
}

/**
 * The worst moment for a pause: the holder has an answer in hand. A search then moves the run to another node and adds
 * no event, so nothing but the epoch can refuse the former holder's write.
 */
async function pauseWithAnswer({ cluster, newCustomer, isOverdue }) {
  const { folder, nodes, servers } = cluster;
  const markOf = ({ child }) => path.join(folder, `frozen-${child.pid}`);
  const { customer, release } = newCustomer();
  const isAtNote = () => customer.run?.status === 'waiting' && customer.run.prompt.kind === 'suggest';
  let answered;

  await customer.proceed(() => isAtNote() || isOverdue());
  if (!isAtNote())
    throw new Error(`The flow ${customer.number} did not reach its first note: ${customer.problem ?? 'time is up'}.`);

  fs.writeFileSync(path.join(folder, 'freeze'), '');
  while (fs.existsSync(path.join(folder, 'freeze')) && !isOverdue()) {
    // A server that passed the answer on would give it again to the next holder, and so add an event.
    const { pid } = cluster.readLedger().findLast(({ flow }) => flow === customer.number);
    answered = customer.answer(
      'freeze',
      servers.find(({ child }) => child.pid === pid),
    );
    await Promise.race([
      answered.then(() => sleep(100)),
      until(() => nodes.map(markOf).some(fs.existsSync), isOverdue),
    ]);
  }

  const node = nodes.find((each) => fs.existsSync(markOf(each)));
  const search = `/runs/${customer.run.id}/options?promptId=${customer.run.prompt.id}&q=`;
  const other = servers.find((server) => server !== node);
  fs.rmSync(markOf(node));
  await sleep(PAST_LEASE);
  await until(async () => [200, 409].includes((await cluster.request(other, 'GET', search)).status), isOverdue);

  const resumed = resume(node);
  await Promise.all([answered, sleep(1000)]);
  release();

  return resumed;
}

/** PostgreSQL crashes and recovers. SQLite has no server, so there all the processes die together. */
async function outage({ cluster: { postgres, nodes }, random }) {
  await (postgres ? postgres.stop({ crash: true }) : Promise.all(nodes.map((node) => node.kill())));
  await sleep(random.below(3000));
  await (postgres ? postgres.start() : Promise.all(nodes.map((node) => node.start())));
  if (!postgres) await sleep(PAST_LEASE);

  return { kind: 'outage' };
}

function resume({ child }) {
  const resumed = { kind: 'pause', pid: child.pid, at: Date.now() };
  child.kill('SIGCONT');

  return resumed;
}

async function until(isSo, isOverdue, interval = 20) {
  while (!(await isSo()) && !isOverdue()) await sleep(interval);
}
