// What a thread has written since its last release, as told by the write barriers of travelling code.
//
// A release either looks at what is logged or scans the whole replica. Logging a write costs more than scanning a slot,
// so the log gives up once it has cost as much as a scan would. A release thus costs at most about twice the cheaper of
// the two, and code on a small heap, such as a numeric kernel, never logs at all.
import { Kind, type Dirt, type Entry } from './entry.js';

/** The switches that write barriers test. They live on the object that generated code calls. */
export interface Barriers {
  logging: boolean;
  /** Whether writes to typed arrays matter, which they do only if some buffer is not in shared memory. */
  loggingViews: boolean;
}

const SLOTS_PER_WRITE = 4;

export class WriteLog {
  readonly dirty: Entry[] = [];
  private budget = 0;

  constructor(
    private readonly barriers: Barriers,
    private readonly entryOf: (value: unknown) => Entry | undefined,
  ) {}

  /** Whether `dirty` holds all the writes. */
  get complete(): boolean {
    return this.barriers.logging;
  }

  start(weight: number, views: boolean): void {
    this.budget = 16 + weight / SLOTS_PER_WRITE;
    this.barriers.logging = true;
    if (views !== this.barriers.loggingViews) this.barriers.loggingViews = views;
  }

  /** Writes nothing if the switch is off already, as V8 folds a field that has never been written. */
  stop(): void {
    if (this.barriers.logging) this.barriers.logging = false;
  }

  clear(): void {
    while (this.dirty.length > 0) this.dirty.pop()!.dirt = undefined;
  }

  /** `object[key]` was assigned to. Without a key, anything about the object may have changed. */
  write(object: unknown, key: unknown): void {
    const dirt = this.dirtOf(object);
    if (!dirt) return;
    if (key === undefined || typeof key === 'object') dirt.whole = true;
    else if (key === 'length' && Array.isArray(object)) dirt.floor = Math.min(dirt.floor, object.length);
    else dirt.keys.push(key);
  }

  /** `object[method](argument, …)` was called, or for `delete`, that operator was used. */
  call(object: unknown, method: string, argument: unknown): void {
    const dirt = this.dirtOf(object);
    if (!dirt) return;
    if (method === 'set' || method === 'add') {
      // A key that was removed and is back has moved to the end, which only a full comparison can tell.
      if (dirt.removed?.has(argument)) dirt.whole = true;
      dirt.keys.push(argument);
    } else if (method === 'delete' && (object instanceof Map || object instanceof Set)) {
      (dirt.removed ??= new Set()).add(argument);
      dirt.keys.push(argument);
    } else if (!Array.isArray(object)) {
      dirt.whole = true;
    } else if (method === 'pop') {
      dirt.floor = Math.min(dirt.floor, object.length);
    } else if (method === 'shift' && dirt.keys.length === 0 && dirt.floor === Infinity) {
      dirt.shifted++;
    } else if (method !== 'push') {
      dirt.whole = true;
    }
  }

  private dirtOf(object: unknown): Dirt | undefined {
    if (--this.budget < 0) {
      this.stop();
      return undefined;
    }
    if (ArrayBuffer.isView(object)) {
      const buffer = this.entryOf(object.buffer);
      if (buffer?.kind === Kind.CopiedBuffer) this.mark(buffer).whole = true;
    }
    const entry = this.entryOf(object);
    return entry && this.mark(entry);
  }

  private mark(entry: Entry): Dirt {
    if (!entry.dirt) this.dirty.push(entry);
    return (entry.dirt ??= { keys: [], removed: undefined, whole: false, floor: Infinity, shifted: 0 });
  }
}
