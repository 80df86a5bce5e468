// A node's service: it owns the workers, speaks for them to the hub, and does what the hub says.
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import { Log, SERVICE_READER, threadReader } from '../memory/log.js';
import { startThread } from '../platform/threads.js';
import { Control, Word } from '../team/control.js';
import { LockTable } from '../team/lock-table.js';
import type { Envelope, Place, Request } from '../team/requests.js';
import { Exchange } from './exchange.js';
import type { FromHub, ToHub, Update } from './protocol.js';
import { Tokens } from './tokens.js';
import { Watchdog } from './watchdog.js';

const releasing = new Set<ToHub['type']>(['updates', 'barrier', 'done', 'turn', 'yielded']);

export class Peer {
  readonly control: Control;
  readonly locks: LockTable;
  readonly exchange: Exchange;
  readonly tokens: Tokens;
  private readonly log: Log;
  private readonly watchdog: Watchdog;
  private readonly workers = new Map<number, Worker>();
  private readonly buffers: MessagePort[] = [];
  private readonly clustered: boolean;

  constructor(
    private readonly place: Place,
    private readonly source: string,
    private readonly toHub: (message: ToHub, updates: Update[]) => void,
  ) {
    const { memory, node, environment } = place;
    this.clustered = environment.nodes > 1;
    this.control = new Control(memory.control);
    this.locks = new LockTable(memory.locks);
    this.log = new Log(memory.log, SERVICE_READER, () => this.rouse());
    if (node > 0) this.log.enrol(SERVICE_READER);
    this.exchange = new Exchange(node, this.log, (delivery) =>
      this.buffers.forEach((port) => port.postMessage(delivery)),
    );
    this.tokens = new Tokens(this.locks, (message) => this.send(message));
    this.watchdog = new Watchdog(this.control, this.locks);
  }

  get region(): number {
    return Atomics.load(this.control.words, Word.Region);
  }

  send(message: ToHub): void {
    this.toHub(message, this.clustered && releasing.has(message.type) ? this.exchange.collect() : []);
  }

  spawn(local: number, buffers: MessagePort): void {
    const where = this.clustered ? ` on node ${this.place.node}` : '';
    const died = (how: string): void => this.send({ type: 'broken', cause: `a worker thread${where} ${how}` });
    try {
      const worker = startThread(this.source, { ...this.place, role: 'worker', local, buffers });
      worker.on('message', (envelope: Envelope) => this.fromThread(envelope));
      worker.on('error', (error: NodeJS.ErrnoException) =>
        died(
          error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'ran out of memory' : `failed: ${error.stack ?? String(error)}`,
        ),
      );
      worker.on('exit', (code) => died(`ended with status ${code}`));
      this.workers.set(local, worker);
    } catch (error) {
      died(`could not start: ${String(error)}`);
    }
  }

  async stopWorkers(): Promise<void> {
    await Promise.all([...this.workers.values()].map((worker) => worker.terminate()));
  }

  /** Has idle threads catch up with the log. */
  private rouse(): void {
    for (const local of this.workers.keys()) this.control.ring(local);
  }

  fromThread({ local, region, message }: Envelope): void {
    const request = message as Request;
    if (request.type === 'print') return this.send({ ...request, local });
    if (region !== this.region) return;
    const { job } = this.control;
    switch (request.type) {
      case 'stuck':
        return this.watchdog.report(local, request);
      case 'backlog':
        this.rouse();
        return this.send({ type: 'updates' });
      case 'done':
        return this.send({ type: 'done', threads: job.count, checksum: this.control.checksum(0, job.count) });
      case 'ticket':
        return this.send({ ...request, local });
      case 'lock':
        return this.tokens.request(local, request.key, request.wait);
      case 'yielded':
        return this.tokens.yield(request.key);
      default:
        return this.send(request);
    }
  }

  fromHub(region: number, message: FromHub): void {
    const { control, tokens } = this;
    switch (message.type) {
      case 'updates':
        return;
      case 'grow':
        for (let local = this.workers.size; local < message.threads; local++) {
          const { port1, port2 } = new MessageChannel();
          this.buffers.push(port1);
          this.log.enrol(threadReader(local));
          this.spawn(local, port2);
        }
        return;
      case 'fork':
        this.exchange.extents = message.extents;
        tokens.clear();
        control.open(region, { ...message.job, horizon: this.log.head });
        for (let local = 0; local < message.job.count; local++) control.assign(local);
        return;
      case 'proceed':
        return control.completeBarrier(this.log.head);
      case 'turn':
        return control.setTurn(message.turn);
      case 'grant':
        return tokens.grant(message.key);
      case 'deny':
        return tokens.deny(message.key);
      case 'recall':
        return tokens.recall(message.key, message.wait);
      case 'reply':
        return control.reply(message.local, message.value);
      case 'fail':
        return control.fail(message.stage, message.position);
      case 'probe':
        return this.send({ type: 'sample', sample: tokens.moving ? undefined : this.watchdog.sample() });
    }
  }
}
