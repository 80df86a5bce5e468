// A node's memory as other nodes see it: its log, and a twin of each shared buffer. Runs on the service thread.
import { applyBytes, COARSE, diffBytes, type Twinned } from '../memory/byte-diff.js';
import type { Log } from '../memory/log.js';
import { records } from '../memory/replica.js';
import type { Extent } from '../memory/shadows.js';
import { sharedBuffer, weigh } from '../memory/shared-buffers.js';
import { Reader, Writer } from '../memory/wire.js';
import type { BufferDelivery } from '../team/requests.js';
import { PACKET_BYTES, type Update } from './protocol.js';

export class Exchange {
  /** What the running region can write. */
  extents: Extent[] = [];
  private readonly buffers = new Map<number, Twinned>();
  private announcements: Update[] = [];
  private out = new Writer();

  constructor(
    private readonly node: number,
    private readonly log: Log,
    private readonly deliver: (delivery: BufferDelivery) => void,
  ) {}

  /** On node 0: the home replica has a new shared buffer. */
  announce({ id, buffer }: BufferDelivery): void {
    this.track(id, weigh(buffer));
    this.announcements.push({ created: id, byteLength: buffer.byteLength });
  }

  withdraw(ids: number[]): void {
    this.apply([{ dropped: ids }]);
    this.announcements.push({ dropped: ids });
  }

  private track(id: number, buffer: SharedArrayBuffer): void {
    this.buffers.set(id, { memory: new Uint8Array(buffer), twin: new Uint8Array(buffer.byteLength) });
  }

  /** What has changed on this node since the last call. `alone`: no thread is running, on any node. */
  collect(alone = false): Update[] {
    const updates = this.announcements;
    this.announcements = [];
    // The log is read first, so that the bytes are at least as new as the records that announce them.
    const own = this.ownRecords();
    for (const { id, from, to, grain } of this.extents) {
      const buffer = this.buffers.get(id);
      for (let start = from; buffer && start < to; start += PACKET_BYTES) {
        const { out } = this;
        out.length = 0;
        if (!diffBytes(out, buffer, alone ? COARSE : grain, start, Math.min(to, start + PACKET_BYTES))) continue;
        updates.push({ buffer: id, diff: Uint8Array.prototype.slice.call(out.storage, 0, out.length) });
      }
    }
    if (own.length > 0) updates.push({ records: own });
    return updates;
  }

  private ownRecords(): Uint8Array {
    let own: Uint8Array = new Uint8Array(0);
    this.log.read((input, length) => {
      const found = [...records(input, length)].filter(({ node }) => node === this.node);
      own = Buffer.concat(found.map(({ start, end }) => input.bytes.subarray(start, end)));
    });
    return own;
  }

  apply(updates: Update[]): void {
    for (const update of updates) {
      if ('records' in update) {
        this.log.append(update.records, update.records.length);
      } else if ('diff' in update) {
        applyBytes(new Reader(update.diff), this.buffers.get(update.buffer)!);
      } else if ('created' in update) {
        const buffer = sharedBuffer(update.byteLength);
        this.track(update.created, buffer);
        this.deliver({ id: update.created, buffer });
      } else {
        for (const id of update.dropped) this.buffers.delete(id);
      }
    }
  }
}
