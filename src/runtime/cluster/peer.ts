// A node's service: it watches the workers, speaks for them to the hub, and does what the hub says.
import type { MessagePort } from 'node:worker_threads';
import { Log, SERVICE_READER } from '../memory/log.js';
import { Control, Word } from '../team/control.js';
import { Crew, START_LIMIT_MS } from '../team/crew.js';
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
  /** Node 0's workers are started by the primary, so there this one stays empty. */
  private readonly crew: Crew;
  /** One promise for each worker, kept when it has ended. */
  readonly endings: Promise<void>[] = [];
  private readonly clustered: boolean;

  constructor(
    private readonly place: Place,
    private readonly toHub: (message: ToHub, updates: Update[]) => void,
  ) {
    const { memory, node, environment } = place;
    this.clustered = environment.nodes > 1;
    this.control = new Control(memory.control);
    this.locks = new LockTable(memory.locks);
    this.log = new Log(memory.log, SERVICE_READER, () => this.control.rouse());
    this.crew = new Crew(place, this.control, this.log, (port) => this.adopt(port));
    if (node > 0) this.log.enrol(SERVICE_READER);
    this.exchange = new Exchange(node, this.log, (delivery) => this.crew.deliver(delivery));
    this.tokens = new Tokens(this.locks, (message) => this.send(message));
    this.watchdog = new Watchdog(this.control, this.locks);
  }

  get region(): number {
    return Atomics.load(this.control.words, Word.Region);
  }

  send(message: ToHub): void {
    this.toHub(message, this.clustered && releasing.has(message.type) ? this.exchange.collect() : []);
  }

  /** Listens to a worker. One that fails in any other way says so before its port closes. */
  adopt(port: MessagePort): void {
    const where = this.clustered ? ` on node ${this.place.node}` : '';
    port.on('message', (envelope: Envelope) => this.fromThread(envelope));
    port.on('close', () =>
      this.send({ type: 'broken', cause: `a worker thread${where} died: it probably ran out of memory` }),
    );
    this.endings.push(new Promise((resolve) => port.once('close', resolve)));
  }

  fromThread({ local, region, message }: Envelope): void {
    const request = message as Request;
    if (request.type === 'print') return this.send({ ...request, local });
    if (request.type === 'broken') return this.send(request);
    if (region !== this.region) return;
    const { job } = this.control;
    switch (request.type) {
      case 'stuck':
        return this.watchdog.report(local, request);
      case 'backlog':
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
        setTimeout(() => {
          if (this.crew.overdue)
            this.send({ type: 'broken', cause: `a worker thread on node ${this.place.node} could not start` });
        }, START_LIMIT_MS + 1000);
        return this.crew.grow(message.threads);
      case 'fork':
        if (message.directory) process.chdir(message.directory);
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
