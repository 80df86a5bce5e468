// The pool, as the primary sees it: fork, work, join.
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import { errors, unwinding, type Site } from '../errors.js';
import { Home } from '../memory/home.js';
import { createLog, HOME_READER, Log, SERVICE_READER, threadReader } from '../memory/log.js';
import { Trait } from '../memory/traits.js';
import { wallClock } from '../platform/clock.js';
import { usableCores } from '../platform/cores.js';
import { describeTerminals, guardOutput } from '../platform/output.js';
import { startThread } from '../platform/threads.js';
import { controlVariable, realm, scheduleKinds } from '../realm.js';
import type { Settings } from '../settings.js';
import { blockOf, Control, Num, Word, type Job } from './control.js';
import { LockTable } from './lock-table.js';
import { Member, type MemberHost } from './member.js';
import { outcomeOf } from './outcome.js';
import type { BufferDelivery, Place } from './requests.js';

/** How often a waiting thread looks at a word before it sleeps: for about a third of a millisecond, or a fifth of a second. */
const LOOKS = { default: 100_000, active: 50_000_000, passive: 0 };
const START_LIMIT_MS = 60_000;

export type Frame = Record<string, unknown>;

export class Pool {
  /** Set when the pool can run no more regions. */
  closed = false;
  private readonly control = new Control();
  private readonly locks = new LockTable();
  private readonly service: Worker;
  private readonly home: Home;
  private readonly member: Member;
  private readonly buffers: MessagePort[] = [];
  /** A region's frame is one object from call to call, so that only the variables that changed are sent. */
  private readonly frames = new Map<Site, Frame>();
  private readonly startedAt = wallClock();
  private readonly nodes: number;
  private largest = 0;
  private regions = 0;
  private site: Site;

  constructor(
    private readonly host: MemberHost,
    private readonly settings: Settings,
    source: string,
    site: Site,
  ) {
    this.site = site;
    const nodes = (this.nodes = settings.nodes);
    const { recording } = host.recorder;
    const place: Place = {
      environment: { nodes, origin: realm.origin, argv: process.argv, terminals: describeTerminals(), recording },
      memory: { control: this.control.memory, locks: this.locks.memory, log: createLog() },
      node: 0,
    };
    try {
      this.service = startThread(source, { role: 'service', source, ...place });
    } catch (error) {
      throw errors.poolFailed(site, `the pool could not start: ${String(error)}`);
    }
    this.service.unref();
    this.service.on('error', () => (this.closed = true));

    const log = new Log(place.memory.log, HOME_READER, () => this.rouse());
    for (const reader of [HOME_READER, threadReader(0), ...(nodes > 1 ? [SERVICE_READER] : [])]) log.enrol(reader);
    this.home = new Home(host, log, {
      shared: (id, buffer) => this.deliver({ id, buffer }),
      dropped: (ids) => this.dropped(ids),
    });
    this.member = new Member(host, place, 0, {
      post: (envelope) =>
        this.service.postMessage(envelope, 'buffers' in envelope.message ? [envelope.message.buffers] : []),
      sharedBuffer: (id) => this.home.sharedBuffer(id),
      attend: () => this.attend(),
    });
    host.recorder.traffic.push(() => [this.control.numbers[Num.Messages]!, this.control.numbers[Num.Bytes]!]);
  }

  /** Has everything sent afresh if other threads already have this value. */
  invalidate(value: unknown): void {
    if (this.home.entryOf(value)) this.home.reset();
  }

  run(site: Site, region: object, variables: Frame, size: number): void {
    this.site = site;
    let frame = this.frames.get(site);
    if (frame) Object.assign(frame, variables);
    else this.frames.set(site, (frame = { ...variables }));

    let outcome;
    try {
      const job = this.fork(region, frame, size);
      if (job) this.work(job);
      outcome = job
        ? outcomeOf(site, this.home, this.member, this.host.recorder)
        : { thrown: errors.atomicsAcrossNodes(site) };
    } catch (error) {
      // The replicas may be in any state now, so the next region gets a new pool.
      this.close();
      const notice = this.control.notice;
      throw error === unwinding && notice && 'cause' in notice ? errors.poolFailed(site, notice.cause) : error;
    }
    Object.assign(variables, frame);
    if (outcome) throw outcome.thrown;
  }

  private fork(region: object, frame: Frame, size: number): Job | undefined {
    const { control, home, member, nodes } = this;
    if (Atomics.load(control.words, Word.Broken)) throw unwinding;
    if (size > this.largest) this.grow(size);
    const roots = home.fork(region, frame);
    if (nodes > 1 && home.traits & Trait.UsesAtomics) return undefined;

    const schedule = controlVariable('schedule');
    // Spinning only helps while every thread, and in a cluster every service thread, has a core of its own.
    const crowded = (nodes > 1 ? size + nodes : size) > usableCores();
    const job: Job = {
      region: roots[0]!.id,
      frame: roots[1]!.id,
      patches: roots[2]?.id ?? 0,
      size,
      first: 0,
      count: nodes > 1 ? blockOf(size, nodes, 0)[1] : size,
      traits: home.traits,
      looks: crowded ? 0 : LOOKS[this.settings.waitPolicy],
      threads: controlVariable('threads'),
      dynamic: controlVariable('dynamic') ? 1 : 0,
      scheduleKind: scheduleKinds.indexOf(schedule.kind),
      scheduleChunk: schedule.chunk,
      horizon: home.log.head,
    };
    this.regions = (this.regions + 1) | 0;
    member.begin(this.regions, job);
    control.open(this.regions, job);
    if (nodes > 1) {
      const extents = home.reachedShadows.map(({ id, from, to, grain }) => ({ id, from, to, grain }));
      member.waiter.ask({ type: 'fork', job, extents });
    } else {
      this.locks.clear();
    }
    if (realm.held.size > 0) for (const key of realm.held.keys()) member.locks.seize(key, true, undefined);
    if (nodes > 1) member.waiter.post({ type: 'start' });
    for (let local = 1; local < job.count; local++) control.assign(local);
    return job;
  }

  private work(job: Job): void {
    const { control, member } = this;
    const { words } = control;
    const unguard = job.traits & Trait.Prints ? guardOutput(words, Word.Output) : undefined;
    try {
      member.run(job);
      for (let done; (done = Atomics.load(words, Word.Done)) < job.size - 1;) {
        member.waiter.wait(words, Word.Done, done, 'waits at the end of the region', this.site, this.checkPool);
      }
      this.checkPool();
      member.conclude();
    } finally {
      unguard?.();
    }
    this.home.join();
  }

  private readonly checkPool = (): void => {
    const { words } = this.control;
    if (words[Word.Exiting]) process.exit(words[Word.ExitCode]);
    if (words[Word.Broken]) throw unwinding;
  };

  private attend(): void {
    if (this.home.log.behind) this.home.acquire();
    const { words } = this.control;
    if (words[Word.Started] || wallClock() - this.startedAt < START_LIMIT_MS) return;
    this.control.notice = { cause: 'the pool could not start' };
    words[Word.Broken] = 1;
    this.control.fail(-1, 0);
  }

  /** New threads have seen none of the log, so everything is sent afresh. */
  private grow(size: number): void {
    const { home, member, nodes } = this;
    if (nodes > 1) member.waiter.ask({ type: 'grow', size });
    for (let local = this.buffers.length + 1; local < blockOf(size, nodes, 0)[1]; local++) {
      const { port1, port2 } = new MessageChannel();
      this.buffers.push(port1);
      home.log.enrol(threadReader(local));
      member.waiter.post({ type: 'spawn', local, buffers: port2 });
    }
    if (this.largest > 0) home.reset();
    this.largest = size;
  }

  private deliver(delivery: BufferDelivery): void {
    for (const port of this.buffers) port.postMessage(delivery);
    if (this.nodes > 1) this.member.waiter.post({ type: 'buffer', ...delivery });
  }

  private dropped(ids: number[]): void {
    for (const [site, frame] of this.frames)
      if (site !== this.site && !this.home.entryOf(frame)) this.frames.delete(site);
    if (this.nodes > 1) this.member.waiter.post({ type: 'dropped', ids });
    this.rouse();
  }

  /** An idle thread holds on to the log, and to buffers, until it has caught up. */
  private rouse(): void {
    for (let local = 1; local <= this.buffers.length; local++) this.control.ring(local);
  }

  private close(): void {
    this.closed = true;
    this.member.waiter.post({ type: 'close' });
  }
}
