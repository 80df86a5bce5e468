// Nodes as processes of this machine, each connected to node 0 by loopback TCP.
//
// Nodes run the code that they are sent, so a connection is admitted only if its first bytes are the job's random token,
// and nothing is parsed before that. The token reaches a node through its standard input, never its command line. A node
// ends when that input or its connection closes, so none outlives node 0.
import { spawn, type ChildProcess } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { frameReader, writeFrame } from './frames.js';
import type { Transport, TransportListener } from './transport.js';

const HOST = '127.0.0.1';
const TOKEN_BYTES = 32;
/** The token, and the node's number. */
const GREETING_BYTES = TOKEN_BYTES + 4;
const JOIN_LIMIT_MS = 60_000;

export interface Invitation {
  port: number;
  token: string;
}

/** Reads a script, as one line of JSON, and runs it. */
const BOOTSTRAP = `
let text = '';
process.stdin.setEncoding('utf8').on('end', () => process.exit()).on('data', (chunk) => {
  if ((text += chunk).endsWith('\\n')) new Function('require', JSON.parse(text))(require);
});`;

/** Calls back with the sockets that present the token, and the node that each claims to be. */
export function admit(socket: Socket, token: Buffer, admitted: (node: number) => void): void {
  const greet = (): void => {
    const greeting = socket.read(GREETING_BYTES) as Buffer | null;
    if (!greeting) return;
    socket.off('readable', greet);
    const valid = greeting.length === GREETING_BYTES && timingSafeEqual(greeting.subarray(0, TOKEN_BYTES), token);
    if (valid) admitted(greeting.readUInt32LE(TOKEN_BYTES));
    else socket.destroy();
  };
  socket.on('readable', greet).on('error', () => socket.destroy());
}

/** Runs on node 0. `scriptOf` gives the script that a node runs. */
export function launchNodes(
  nodes: number,
  scriptOf: (node: number, invitation: Invitation) => string,
  listener: TransportListener,
): Transport {
  const token = randomBytes(TOKEN_BYTES);
  const sockets = new Map<number, Socket>();
  const waiting = new Map(Array.from({ length: nodes - 1 }, (_, index) => [index + 1, [] as Uint8Array[]]));
  const children: ChildProcess[] = [];

  const server = createServer({ noDelay: true }, (socket) =>
    admit(socket, token, (node) => {
      const queued = waiting.get(node);
      if (!queued) return void socket.destroy();
      waiting.delete(node);
      if (waiting.size === 0) server.close();
      sockets.set(node, socket);
      socket
        .on(
          'data',
          frameReader((bytes) => listener.message(node, bytes)),
        )
        .resume();
      // The process's exit says more than its connection's end, so it gets a moment to be seen first.
      socket.on('close', () => setTimeout(() => listener.lost(node, 'closed its connection'), 200));
      for (const bytes of queued) writeFrame(socket, bytes);
    }),
  );
  server.on('error', (error) => listener.lost(0, `could not listen on loopback (${error.message})`));
  server.listen(0, HOST, () => {
    const invitation = { port: (server.address() as AddressInfo).port, token: token.toString('hex') };
    for (const node of waiting.keys()) {
      const child = spawn(process.execPath, ['-e', BOOTSTRAP], { stdio: ['pipe', 'inherit', 'inherit'] });
      child.on('error', (error) => listener.lost(node, `could not start (${error.message})`));
      child.on('exit', (code, signal) =>
        listener.lost(node, signal ? `was killed by ${signal}` : `exited with status ${code}`),
      );
      child.stdin?.on('error', () => {}).write(`${JSON.stringify(scriptOf(node, invitation))}\n`);
      children.push(child);
    }
  });
  const deadline = setTimeout(
    () => waiting.forEach((_, node) => listener.lost(node, 'did not join in time')),
    JOIN_LIMIT_MS,
  );

  return {
    send(to, bytes) {
      const socket = sockets.get(to);
      if (socket) writeFrame(socket, bytes);
      else waiting.get(to)!.push(bytes);
    },
    close() {
      clearTimeout(deadline);
      server.close();
      for (const child of children) child.kill('SIGKILL');
    },
  };
}

/** Runs on the other nodes. */
export function joinNodes(node: number, { port, token }: Invitation, listener: TransportListener): Transport {
  const greeting = Buffer.alloc(GREETING_BYTES);
  greeting.write(token, 'hex');
  greeting.writeUInt32LE(node, TOKEN_BYTES);
  const socket = connect({ host: HOST, port, noDelay: true });
  socket.write(greeting);
  socket.on(
    'data',
    frameReader((bytes) => listener.message(0, bytes)),
  );
  socket.on('error', () => {}).on('close', () => listener.lost(0, 'closed its connection'));
  return { send: (_to, bytes) => writeFrame(socket, bytes), close: () => socket.end() };
}
