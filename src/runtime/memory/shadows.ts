// The home replica's buffers. A SharedArrayBuffer is shared as it is. An ordinary buffer gets a shadow in shared memory:
// the part that a region can reach is copied in at the fork, all threads work on the shadow, and it is copied back.
import { COARSE } from './byte-diff.js';
import { elementSize, sharedBuffer, viewType } from './shared-buffers.js';

/** The part of a shared buffer that a region can reach, and the smallest element with which it can write there. */
export interface Extent {
  id: number;
  from: number;
  to: number;
  grain: number;
}

export class Shadow implements Extent {
  readonly shared: SharedArrayBuffer;
  readonly byteLength: number;
  from = 0;
  to = 0;
  grain = 1;
  /** The last fork that reached it. */
  epoch = 0;
  private readonly whole: { original: Uint8Array; shadow: Uint8Array } | undefined;

  constructor(
    readonly id: number,
    buffer: ArrayBufferLike,
  ) {
    this.byteLength = buffer.byteLength;
    this.shared = buffer instanceof SharedArrayBuffer ? buffer : sharedBuffer(buffer.byteLength);
    if (this.shared !== buffer && this.byteLength > 0) {
      this.whole = { original: new Uint8Array(buffer), shadow: new Uint8Array(this.shared) };
    }
  }

  /** Whether the buffer has been transferred away, as a WebAssembly memory's is when it grows. */
  get detached(): boolean {
    return this.whole?.original.length === 0;
  }

  begin(epoch: number): void {
    this.epoch = epoch;
    this.from = this.byteLength;
    this.to = 0;
    this.grain = COARSE;
  }

  cover(from: number, to: number, grain: number): void {
    if (from < this.from) this.from = from;
    if (to > this.to) this.to = to;
    if (grain < this.grain) this.grain = grain;
  }

  copyIn(): void {
    if (this.whole) this.copy(this.whole.original, this.whole.shadow);
  }

  copyBack(): void {
    if (this.whole && !this.detached) this.copy(this.whole.shadow, this.whole.original);
  }

  private copy(source: Uint8Array, target: Uint8Array): void {
    if (this.to - this.from === this.byteLength) target.set(source);
    else target.set(source.subarray(this.from, this.to), this.from);
  }
}

/** Where a view lies in its shadow. */
export interface Window {
  shadow: Shadow;
  from: number;
  to: number;
  grain: number;
}

export function windowOf(view: ArrayBufferView, shadow: Shadow): Window {
  return { shadow, from: view.byteOffset, to: view.byteOffset + view.byteLength, grain: elementSize(viewType(view)) };
}
