// The coordinator of all nodes, on node 0's service thread. With one node, it only watches for trouble.
import { serialize } from 'node:v8';
import { abandonLog } from '../memory/log.js';
import { unlatch } from '../platform/futex.js';
import { writeWhole } from '../platform/output.js';
import { exitMainThread } from '../platform/threads.js';
import { blockOf, EXIT_GRACE_MS, Num, STRIPES, Word } from '../team/control.js';
import type { Command, Envelope, Place } from '../team/requests.js';
import type { Transport } from '../transport/transport.js';
import { Peer } from './peer.js';
import { PACKET_BYTES, packets, sizeOf, type FromHub, type Sample, type ToHub, type Update } from './protocol.js';
import { TokenDirectory } from './tokens.js';

const MAX_WAITS_SHOWN = 16;

export class Hub {
  transport: Transport | undefined;
  private readonly peer: Peer;
  private readonly directory = new TokenDirectory((node, message) => this.send(node, message));
  /** Updates that each other node has yet to get. */
  private readonly outboxes: { updates: Update[]; size: number }[];
  /** The nodes that have threads in the team are the first so many. */
  private active = 1;
  private fork: Extract<Command, { type: 'fork' }> | undefined;
  /** The working directory that each node was last told. */
  private readonly directories: string[] = [];
  private arrived = 0;
  private samples: (Sample | undefined)[] | undefined;
  private answers = 0;
  private lastSignature: string | undefined;
  private closed = false;

  constructor(private readonly place: Place) {
    this.peer = new Peer(place, (message, updates) => this.receive(0, this.peer.region, message, updates));
    this.outboxes = Array.from({ length: place.environment.nodes }, () => ({ updates: [], size: 0 }));
    Atomics.store(this.peer.control.words, Word.Started, 1);
  }

  fromPrimary(envelope: Envelope): void {
    const { peer, outboxes } = this;
    const { message } = envelope;
    switch (message.type) {
      case 'adopt':
        return peer.adopt(message.port);
      case 'buffer':
        return peer.exchange.announce(message);
      case 'dropped':
        return peer.exchange.withdraw(message.ids);
      case 'close':
        return this.close();
      case 'grow':
        peer.exchange.extents = [];
        this.distribute(0, peer.exchange.collect());
        for (let node = 1; node < outboxes.length; node++) {
          this.send(node, { type: 'grow', threads: blockOf(message.size, outboxes.length, node)[1] });
        }
        return peer.control.reply(0);
      case 'fork':
        // Again, as a late message of the last region may have slipped in since the primary did so.
        peer.control.open(envelope.region, message.job);
        this.fork = message;
        this.active = Math.min(outboxes.length, message.job.size);
        this.arrived = 0;
        this.directory.clear();
        peer.tokens.clear();
        peer.exchange.extents = message.extents;
        this.distribute(0, peer.exchange.collect(true));
        return peer.control.reply(0);
      case 'start':
        for (let node = 1; node < this.active; node++) {
          const { job, extents, directory } = this.fork!;
          const moved = directory !== this.directories[node];
          this.directories[node] = directory;
          const [first, count] = blockOf(job.size, outboxes.length, node);
          this.send(node, {
            type: 'fork',
            job: { ...job, first, count },
            extents,
            directory: moved ? directory : undefined,
          });
        }
        return;
      default:
        peer.fromThread(envelope);
        // The primary is part of every deadlock, as it waits for the others in the end.
        if (message.type === 'stuck' && !this.samples) this.probe();
    }
  }

  receive(from: number, region: number, message: ToHub, updates: Update[]): void {
    if (this.closed) return;
    const { control, exchange } = this.peer;
    if (from > 0) exchange.apply(updates);
    this.distribute(from, updates);
    if (message.type === 'broken') return this.break(message.cause);
    if (message.type === 'sample') return this.compare(from, message.sample);
    if (message.type === 'print') {
      writeWhole(control.words, Word.Output, message.descriptor, message.bytes);
      return this.send(from, { type: 'reply', local: message.local, value: 0 });
    }
    if (region !== this.peer.region) return;
    switch (message.type) {
      case 'barrier':
        if (++this.arrived < this.active) return;
        this.arrived = 0;
        return this.broadcast({ type: 'proceed' });
      case 'done':
        Atomics.add(control.words, Word.RemoteChecksum, message.checksum);
        return void control.advance(Word.Done, message.threads);
      case 'turn':
      case 'fail':
        return this.broadcast(message);
      case 'lock':
        return this.directory.request(from, message.key, message.wait);
      case 'yielded':
        return this.directory.yielded(message.key);
      case 'busy':
        return this.directory.busy(from, message.key);
      case 'ticket':
        return this.send(from, { type: 'reply', local: message.local, value: control.ticket(message.stage) });
      case 'exit':
        if (control.exit(message.code)) setTimeout(() => exitMainThread(message.code), EXIT_GRACE_MS);
    }
  }

  private distribute(from: number, updates: Update[]): void {
    if (updates.length === 0) return;
    this.outboxes.forEach((outbox, node) => {
      if (node === 0 || node === from) return;
      for (const update of updates) {
        outbox.updates.push(update);
        outbox.size += sizeOf(update);
      }
      if (outbox.size > PACKET_BYTES) this.send(node, { type: 'updates' });
    });
  }

  private broadcast(message: FromHub): void {
    for (let node = this.active - 1; node >= 0; node--) this.send(node, message);
  }

  private send(node: number, message: FromHub): void {
    const { region } = this.peer;
    if (node === 0) return this.peer.fromHub(region, message);
    if (message.type === 'probe') return this.transport!.send(node, serialize([region, message, []]));
    const { updates } = this.outboxes[node]!;
    this.outboxes[node] = { updates: [], size: 0 };
    for (const packet of packets(region, message, updates)) {
      const bytes = serialize(packet);
      this.count(bytes.length);
      this.transport!.send(node, bytes);
    }
  }

  count(bytes: number): void {
    const { numbers } = this.peer.control;
    numbers[Num.Messages]!++;
    numbers[Num.Bytes]! += bytes;
  }

  private probe(): void {
    this.samples = [];
    this.answers = this.active;
    this.broadcast({ type: 'probe' });
  }

  /** Two rounds in which all threads are in the same waits, with no message between them, are a deadlock. */
  private compare(from: number, sample: Sample | undefined): void {
    const samples = this.samples!;
    samples[from] = sample;
    if (--this.answers > 0) return;
    this.samples = undefined;
    const { control } = this.peer;
    const blocked = samples.every((each): each is Sample => each !== undefined);
    const signature = blocked
      ? [control.numbers[Num.Messages], ...samples.map((each) => each.signature)].join()
      : undefined;
    const repeated = signature === this.lastSignature;
    this.lastSignature = signature;
    if (!blocked || !repeated) return;
    if (!control.failed) control.notice = { deadlock: samples.flatMap(({ waits }) => waits).slice(0, MAX_WAITS_SHOWN) };
    this.broadcast({ type: 'fail', stage: -1, position: 0 });
  }

  /** Ends the region with an error. Whoever has died may have held a latch. */
  break(cause: string): void {
    if (this.closed) return;
    this.closed = true;
    this.transport?.close();
    const { control, locks } = this.peer;
    const stripes = Array.from({ length: STRIPES }, (_, stripe) => Word.Stripes + 16 * stripe);
    for (const index of [Word.Latch, Word.Output, ...stripes]) unlatch(control.words, index);
    abandonLog(this.place.memory.log);
    locks.abandon();
    control.break(cause);
  }

  /** The primary has interrupted its workers, and waits to hear that they have ended. */
  private close(): void {
    this.break('the pool was closed');
    void Promise.all(this.peer.endings).then(() => {
      Atomics.store(this.peer.control.words, Word.Stopped, 1);
      process.exit();
    });
  }
}
