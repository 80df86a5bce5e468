// Messages over a byte stream: each is its length, as four bytes, and then its content.
import type { Socket } from 'node:net';

export function writeFrame(socket: Socket, bytes: Uint8Array): void {
  const header = Buffer.allocUnsafe(4);
  header.writeUInt32LE(bytes.length);
  socket.cork();
  socket.write(header);
  socket.write(bytes);
  socket.uncork();
}

/** Returns a function to feed the stream's chunks to. */
export function frameReader(onFrame: (bytes: Buffer) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let buffered = 0;
  let needed = 4;
  return (chunk) => {
    chunks.push(chunk);
    buffered += chunk.length;
    if (buffered < needed) return;
    let rest = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    while (rest.length >= (needed = rest.length < 4 ? 4 : 4 + rest.readUInt32LE())) {
      onFrame(rest.subarray(4, needed));
      rest = rest.subarray(needed);
    }
    chunks = rest.length > 0 ? [rest] : [];
    buffered = rest.length;
  };
}
