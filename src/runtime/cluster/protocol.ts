// The messages between nodes. Node 0 is the hub: it hears from every node, and each other node hears only from it.
//
// Memory follows release consistency. A message that releases (barrier, done, turn, yielded, and a fork) carries what its
// node has changed. The hub applies that to node 0 and queues it for the rest, and each message from the hub carries what
// is queued for its addressee. So whatever happened before a release is in place before the matching acquire.
//
//   fork → … → done                      a region, on each node that has threads of the team
//   barrier → (all nodes) → proceed
//   turn → turn to all                   `ordered`
//   lock → recall → yielded → grant      or, for a test of a lock that is held: lock → recall → busy → deny
//   ticket → reply, print → reply
//   fail → fail to all
//   probe → sample                       the search for a deadlock, which like a heartbeat is not counted as traffic
import type { Extent } from '../memory/shadows.js';
import type { Job } from '../team/control.js';

export type Update =
  | { records: Uint8Array }
  | { created: number; byteLength: number }
  | { buffer: number; diff: Uint8Array }
  | { dropped: number[] };

/** A node all of whose threads are blocked: who waits for what, and a text that changes if any of them moves. */
export interface Sample {
  waits: string[];
  signature: string;
}

export type ToHub =
  | { type: 'updates' }
  | { type: 'barrier' }
  | { type: 'done'; threads: number; checksum: number }
  | { type: 'turn'; turn: number }
  | { type: 'lock'; key: number; wait: boolean }
  | { type: 'yielded'; key: number }
  | { type: 'busy'; key: number }
  | { type: 'ticket'; local: number; stage: number }
  | { type: 'print'; local: number; descriptor: number; bytes: Uint8Array }
  | { type: 'fail'; stage: number; position: number }
  | { type: 'exit'; code: number }
  | { type: 'sample'; sample: Sample | undefined }
  | { type: 'broken'; cause: string };

export type FromHub =
  | { type: 'updates' }
  | { type: 'grow'; threads: number }
  | { type: 'fork'; job: Job; extents: Extent[]; directory: string | undefined }
  | { type: 'proceed' }
  | { type: 'turn'; turn: number }
  | { type: 'grant'; key: number }
  | { type: 'deny'; key: number }
  | { type: 'recall'; key: number; wait: boolean }
  | { type: 'reply'; local: number; value: number }
  | { type: 'fail'; stage: number; position: number }
  | { type: 'probe' };

export type Packet<Message> = [region: number, message: Message, updates: Update[]];

/** No packet carries much more than this, so that arrays of any size can be sent. */
export const PACKET_BYTES = 16 << 20;

export function sizeOf(update: Update): number {
  return 'records' in update ? update.records.length : 'diff' in update ? update.diff.length : 0;
}

/** Sends a message, after as many packets of updates alone as are needed. */
export function packets<Message>(
  region: number,
  message: Message,
  updates: Update[],
): Packet<Message | { type: 'updates' }>[] {
  const batches: Update[][] = [[]];
  let size = 0;
  for (const update of updates) {
    if (size > PACKET_BYTES) {
      batches.push([]);
      size = 0;
    }
    batches.at(-1)!.push(update);
    size += sizeOf(update);
  }
  return batches.map((batch, at) => [region, at === batches.length - 1 ? message : { type: 'updates' }, batch]);
}
