// Plays the world around a run: approvers, callers and time. The engine tells a front end only of questions, so this
// watches the stored waits and the clock's timers. It makes one move whenever the run and its children are at rest:
// the test's next cue if that fits, and else the clock goes on to the end of a sleep. With no move left, the test fails.

import { setImmediate, setTimeout } from 'node:timers/promises';
import { steadyNow } from '../base/clock.ts';
import { defer } from '../base/deferred.ts';
import { formatDuration } from '../base/duration.ts';
import { hasCode } from '../base/errors.ts';
import { toJson } from '../base/json.ts';
import { formatPattern } from './checks.ts';
import {
  type ApprovalCue,
  type CallbackCue,
  describeCue,
  fitsTimer,
  isCalled,
  isWaitCue,
  noAnswerLeft,
  wrongQuestion,
} from './cues.ts';
import type { OpenWait, Sandbox, Standing } from './sandbox.ts';
import type { ScriptedUser } from './scripted-user.ts';
import type { Transcript } from './transcript.ts';
import type { Timer } from './virtual-clock.ts';

const APPROVER = { type: 'user', id: 'approver', name: 'Approver' };
const LONGEST_POLL = 20;
const TURNS_TO_SLEEP = 8;
/** Work beside a wait may itself depend on that wait. So after this many milliseconds, a cue no longer waits for rest. */
const PATIENCE = 250;
/** A loop of sleeps beside a wait that the test never ends would go on for ever. */
const MOST_SLEEPS_BESIDE = 100;

export class WaitDriver {
  /** A question waits for it, as it may yet use up a cue or restart the run. It never rejects. */
  currentMove: Promise<unknown> | undefined;

  readonly #sandbox: Sandbox;
  readonly #user: ScriptedUser;
  readonly #transcript: Transcript;
  #woken = defer();
  #isStopped = false;
  #sleepsBeside = 0;

  constructor(sandbox: Sandbox, user: ScriptedUser, transcript: Transcript) {
    this.#sandbox = sandbox;
    this.#user = user;
    this.#transcript = transcript;
    sandbox.clock.onTimer = () => this.wake();
  }

  /** Resolves after `stop()`. Rejects if the run waits for something that the test does not give it. */
  async drive(): Promise<void> {
    for (let pause = 1; !this.#isStopped; ) {
      this.#woken = defer();
      const hasMoved = await this.#move();
      pause = hasMoved ? 1 : Math.min(pause + 1, LONGEST_POLL);

      // With nothing to watch, it leaves the event loop empty, so that a test runner notices a command that hangs.
      const isWatching = this.#sandbox.mayWait || this.#user.heldQuestion;
      await (hasMoved ? setImmediate() : isWatching ? setTimeout(pause) : this.#woken.promise);
    }
  }

  wake(): void {
    this.#woken.resolve();
  }

  stop(): void {
    this.#isStopped = true;
    this.wake();
  }

  /** Drops the run at a question, once all that is beside it has come to rest. False if it is not to be dropped there. */
  async restartAtRest(): Promise<boolean> {
    for (const start = steadyNow(); this.#sandbox.mayDrop && steadyNow() - start < PATIENCE; await setTimeout(1))
      if ((await this.#sandbox.look())?.isAtRest) return this.#restart();

    return false;
  }

  #restart(): boolean {
    const isDropped = this.#sandbox.drop();
    if (isDropped) this.#transcript.note('(restart)');

    return isDropped;
  }

  async #move(): Promise<boolean> {
    const isPacing = this.#sandbox.clock.timers.some(({ wait }) => !wait);
    const move = isPacing ? () => this.#keepPace() : await this.#nextMove();
    const moving = Promise.resolve(move?.());
    this.currentMove = moving.catch(() => {});
    await moving;

    return move !== undefined;
  }

  /** An item that has just started gets to set the timer of its sleep first, so that the sleep shows its full length. */
  async #keepPace(): Promise<void> {
    for (let turn = 0; turn < TURNS_TO_SLEEP; turn++) await setImmediate();
    if (this.#sandbox.clock.timers.some(({ wait }) => !wait)) this.#passTime();
  }

  async #nextMove(): Promise<(() => unknown) | undefined> {
    const standing = await this.#sandbox.look();
    if (!standing || this.#isStopped) return undefined;

    const { isAtRest, hasQuestion, age } = standing;
    const isOverdue = age > PATIENCE;
    const isAnswering = this.#user.isAnswering || (hasQuestion && !this.#user.heldQuestion);
    if (isAnswering || !(isAtRest || isOverdue)) return undefined;

    const move = this.#cuedMove(standing) ?? (isAtRest ? this.#uncuedMove(standing) : undefined);
    if (!move) return isOverdue ? this.#refuse(standing) : undefined;

    return () => {
      if (isAtRest && this.#restart()) return undefined;

      this.#sandbox.noteProgress();
      return move();
    };
  }

  #cuedMove({ waits }: Standing): (() => unknown) | undefined {
    const { nextCue: cue, heldQuestion } = this.#user;
    if (cue && heldQuestion && !isWaitCue(cue)) return () => this.#user.release();
    if (cue?.type === 'sleep' || cue?.type === 'timeout')
      return this.#sandbox.clock.timers.some((timer) => fitsTimer(cue, timer)) ? () => this.#passTime() : undefined;
    if (cue?.type !== 'approval' && cue?.type !== 'callback') return undefined;

    const wait = waits.find((each) => each.type === cue.type && isCalled(cue.label, each));
    return wait && (() => (cue.type === 'approval' ? this.#decide(cue, wait) : this.#send(cue, wait)));
  }

  /** A sleep passes without a cue. A callback's timeout does not. */
  #uncuedMove({ waits }: Standing): (() => unknown) | undefined {
    const [timer] = this.#sandbox.clock.timers;
    this.#sleepsBeside = waits.every((wait) => this.#user.expects(wait)) ? 0 : this.#sleepsBeside + 1;

    return timer?.wait?.kind === 'timer' && this.#sleepsBeside <= MOST_SLEEPS_BESIDE
      ? () => this.#passTime()
      : undefined;
  }

  /** Throws if the run cannot go on. Work that is under way may yet open what the next cue is for, or win a race. */
  #refuse({ waits, isAtRest }: Standing): undefined {
    const { nextCue, heldQuestion } = this.#user;
    if (isAtRest && heldQuestion) throw nextCue ? wrongQuestion(nextCue, heldQuestion) : noAnswerLeft(heldQuestion);

    const unexpected = waits.find((wait) => !this.#user.expects(wait));
    const wait = isAtRest ? (unexpected ?? waits[0]) : waits.find(({ type }) => type === 'approval' && !nextCue);
    if (wait) throw this.#unexpected(wait);
  }

  #unexpected({ type, name, label }: OpenWait): Error {
    const cue = this.#user.nextCue;
    if (type === 'approval') this.#transcript.note(`? ${label}`);
    if (type === 'approval' && cue) return wrongQuestion(cue, { prompt: { label } });

    const what = `the ${type} ${formatPattern(type === 'callback' ? name : label)}`;
    const fix = type === 'approval' ? 'expectsApproval()' : 'expectsCallback() or expectsCallbackTimeout()';
    if (cue?.type === 'timeout' && isCalled(cue.label, { name, label }))
      return new Error(`Expected ${describeCue(cue)}, but it has no timeout.`);

    return new Error(
      cue
        ? `Expected ${describeCue(cue)}, but the command waits for ${what}.`
        : `The command waits for ${what}. Add ${fix}.`,
    );
  }

  /** Moves the clock to its next timer, and fires all that are due then. */
  #passTime(): void {
    const { clock } = this.#sandbox;
    const { timers } = clock;

    for (const timer of timers.filter(({ time }) => time === timers[0]?.time)) {
      this.#noteEnd(timer);
      clock.fire(timer);
    }
  }

  #noteEnd(timer: Timer): void {
    const { wait, duration } = timer;
    const cue = this.#user.nextCue;
    if (wait?.kind === 'timer') this.#transcript.note(`(${formatDuration(duration)} later)`);
    if (cue && fitsTimer(cue, timer)) this.#user.takeCue();
  }

  async #decide({ approved, comment = '', by }: ApprovalCue, { runId, id, label, roles }: OpenWait): Promise<void> {
    this.#user.takeCue();
    this.#transcript.note(`? ${label}`);
    this.#transcript.note(`> ${approved ? 'approved' : 'rejected'}`);

    const runs = await this.#sandbox.runtime.runs();
    const user = by ? { type: 'user', id: by.name, ...by } : { ...APPROVER, roles };
    const verdict = await runs.resolve(runId, id, { approved, comment }, { user, origin: 'web' });
    if (!verdict.accepted) throw new Error(verdict.message);
  }

  async #send(cue: CallbackCue, { runId, name }: OpenWait): Promise<void> {
    const message = toJson(cue.message);
    this.#user.takeCue();
    this.#transcript.note(`> ${name}: ${JSON.stringify(message)}`);

    const expectsRefusal = this.#user.nextCue?.type === 'refusal';
    try {
      await (await this.#sandbox.runtime.runs()).signal(runId, { name }, message);
    } catch (error) {
      if (!hasCode(error, 'message_invalid', 'request_too_large')) throw error;

      return this.#user.handleRefusal(error.message);
    }

    if (expectsRefusal) throw new Error('Expected a refusal, but the message was accepted.');
  }
}
