// The service of each node. Its event loop stays free while the node's threads compute or block, so it can see a worker
// die and answer other nodes. On node 0 it is a thread, and on any other the process's main thread.
import { deserialize, serialize } from 'node:v8';
import { parentPort } from 'node:worker_threads';
import { createLog } from '../memory/log.js';
import { scriptFor } from '../platform/threads.js';
import { Control } from '../team/control.js';
import { LockTable } from '../team/lock-table.js';
import type { Envelope, Environment, Place } from '../team/requests.js';
import { joinNodes, launchNodes, type Invitation } from '../transport/loopback.js';
import { Hub } from './hub.js';
import { Peer } from './peer.js';
import { packets, type FromHub, type Packet, type ToHub } from './protocol.js';

interface NodeStart {
  environment: Environment;
  node: number;
  invitation: Invitation;
}

export function runService(place: Place): void {
  const { environment } = place;
  const hub = new Hub(place);
  process.on('uncaughtException', (error) => hub.break(`the service thread failed: ${error.stack}`));
  parentPort!.on('message', (envelope: Envelope) => hub.fromPrimary(envelope));
  if (environment.nodes === 1) return;

  const script = (node: number, invitation: Invitation): string =>
    scriptFor('node', JSON.stringify({ environment, node, invitation } satisfies NodeStart));
  hub.transport = launchNodes(environment.nodes, script, {
    message(from, bytes) {
      const packet = deserialize(bytes) as Packet<ToHub>;
      if (packet[1].type !== 'sample') hub.count(bytes.length);
      hub.receive(from, ...packet);
    },
    lost: (node, how) => hub.break(`node ${node} ${how}`),
  });
}

export function runNode({ environment, node, invitation }: NodeStart): void {
  const memory = { control: new Control().memory, locks: new LockTable().memory, log: createLog() };
  const peer: Peer = new Peer({ environment, memory, node }, (message, updates) => {
    for (const packet of packets(peer.region, message, updates)) transport.send(0, serialize(packet));
  });
  const transport = joinNodes(node, invitation, {
    message(_from, bytes) {
      const [region, message, updates] = deserialize(bytes) as Packet<FromHub>;
      peer.exchange.apply(updates);
      peer.fromHub(region, message);
    },
    lost: () => process.exit(),
  });
  process.on('uncaughtException', (error) =>
    peer.send({ type: 'broken', cause: `node ${node} failed: ${error.stack}` }),
  );
}
