// The twin of anything that maps keys to values in insertion order: properties, a Map or a Set.
//
// Order is part of the state. Keys that threads insert concurrently end up in the order of their records' stamps on
// every replica, whichever arrives first. Between barriers that is thread order, which under a static schedule is the
// serial order.
import { ABSENT } from '../../code/cells.js';
import { same, type Decoder, type Encoder } from '../codec.js';
import type { Twin, Dirt } from '../entry.js';
import { Attributes } from './attributes.js';

const FILL = 0;
const CHANGE = 1;
const MOVE = 2;
/** Subclasses number their operations from here. */
export const TABLE_OPERATIONS = 3;

const SEARCHABLE = 8;
const NOTHING: unknown[] = [];

interface Insertions {
  epoch: number;
  /** Sorted by stamp. */
  groups: { stamp: number; keys: unknown[] }[];
  /** The group that decides each key's place. Of two threads that inserted one key, that is the earlier's. */
  stamps: Map<unknown, number>;
}

export abstract class Table implements Twin {
  /** A removed key leaves ABSENT behind until the next compaction. `keys` may be shared, until `index` exists. */
  protected keys = NOTHING;
  protected values = NOTHING;
  private index: Map<unknown, number> | undefined = undefined;
  private insertions: Insertions | undefined = undefined;

  abstract diff(out: Encoder, dirt: Dirt | undefined): void;
  /** The object's value for the key, or ABSENT. */
  protected abstract get(key: unknown): unknown;
  /** `before` is what the twin had. */
  protected abstract put(key: unknown, value: unknown, before: unknown): void;
  protected abstract remove(key: unknown): void;
  /** Whether the key's place depends on when it was inserted. */
  protected abstract ordered(key: unknown): boolean;

  get size(): number {
    return this.keys.length;
  }

  each(visit: (value: unknown, key: unknown) => void): void {
    this.keys.forEach((key, at) => {
      if (key === ABSENT) return;
      const value = this.values[at];
      if (typeof key !== 'string') visit(key, undefined);
      visit(Attributes.is(value) ? value.first : value, key);
      if (Attributes.is(value)) visit(value.second, key);
    });
  }

  /** Brings the twin to the object's present keys and values, which it keeps. */
  protected reconcile(out: Encoder, keys: unknown[], values: unknown[]): void {
    if (out.entry.fresh) {
      if (keys.length === 0) return;
      out.operation(this, FILL);
      this.keys = out.shape(keys);
      this.values = values;
      out.values(values);
      return;
    }
    const kept = new Uint8Array(this.keys.length);
    let last = -1;
    keys.forEach((key, present) => {
      const at = this.keys[present] === key ? present : this.position(key);
      if (at >= 0) kept[at] = 1;
      if (this.ordered(key)) {
        if (at >= 0 && at < last) {
          out.operation(this, MOVE);
          out.value(key);
        }
        last = at < 0 || at < last ? Infinity : at;
      }
      this.send(out, key, at < 0 ? ABSENT : this.values[at], values[present]);
    });
    this.keys.forEach((key, at) => {
      if (!kept[at] && key !== ABSENT) this.send(out, key, this.values[at], ABSENT);
    });
    this.keys = keys;
    this.values = values;
    this.index = undefined;
  }

  protected reconcileKey(out: Encoder, key: unknown): void {
    const at = this.position(key);
    const value = this.get(key);
    if (this.send(out, key, at < 0 ? ABSENT : this.values[at], value)) this.record(at, key, value);
  }

  /** Whether the twin holds exactly these keys and values. */
  protected matches(keys: unknown[], values: unknown[]): boolean {
    this.compact();
    if (keys.length !== this.keys.length) return false;
    for (let at = 0; at < keys.length; at++) {
      if (keys[at] !== this.keys[at] || !Object.is(values[at], this.values[at])) return false;
    }
    return true;
  }

  protected compact(): void {
    if (!this.index || this.index.size === this.keys.length) return;
    this.values = this.values.filter((_, at) => this.keys[at] !== ABSENT);
    this.keys = this.keys.filter((key) => key !== ABSENT);
    this.index = undefined;
  }

  apply(input: Decoder, operation: number): void {
    if (operation === FILL) {
      const keys = (this.keys = input.shape());
      const values = (this.values = input.values());
      for (let at = 0; at < keys.length; at++) this.put(keys[at], values[at], ABSENT);
      return;
    }
    const key = input.value();
    if (operation === MOVE) return this.moveToEnd(key);
    const at = this.position(key);
    const before = at < 0 ? ABSENT : this.values[at];
    const value = input.change(key, before);
    if (value === ABSENT) this.remove(key);
    else this.put(key, value, before);
    this.record(at, key, value);
    if (input.replaced === ABSENT && this.ordered(key))
      this.noteInsertion(key, input.stamp, input.registry.epoch, at >= 0);
  }

  /** Keys with later stamps that arrived earlier go behind those that this record inserted. */
  settle({ stamp }: Decoder): void {
    const groups = this.insertions?.groups;
    if (!groups || groups.length === 0 || groups.at(-1)!.stamp <= stamp) return;
    const own = groups.findLastIndex((group) => group.stamp <= stamp);
    if (groups[own]?.stamp !== stamp) return;
    for (const group of groups.slice(own)) {
      for (const key of group.keys) if (this.insertions!.stamps.get(key) === group.stamp) this.moveToEnd(key);
    }
  }

  private send(out: Encoder, key: unknown, before: unknown, after: unknown): boolean {
    if (same(before, after)) return false;
    out.operation(this, CHANGE);
    out.value(key);
    out.change(before, after);
    if (before === ABSENT && out.checked && this.ordered(key))
      this.noteInsertion(key, out.stamp, out.registry.epoch, false);
    return true;
  }

  private noteInsertion(key: unknown, stamp: number, epoch: number, present: boolean): void {
    if (this.insertions?.epoch !== epoch) this.insertions = { epoch, groups: [], stamps: new Map() };
    const { groups, stamps } = this.insertions;
    if (present && stamp > (stamps.get(key) ?? 0)) return;
    stamps.set(key, stamp);
    const at = groups.findLastIndex((group) => group.stamp <= stamp);
    if (groups[at]?.stamp === stamp) groups[at].keys.push(key);
    else groups.splice(at + 1, 0, { stamp, keys: [key] });
  }

  private moveToEnd(key: unknown): void {
    const at = this.position(key);
    if (at < 0) return;
    const value = this.values[at];
    this.remove(key);
    this.record(at, key, ABSENT);
    this.put(key, value, ABSENT);
    this.record(-1, key, value);
  }

  private position(key: unknown): number {
    if (!this.index && this.keys.length <= SEARCHABLE && key === key) return this.keys.indexOf(key);
    return this.ownIndex().get(key) ?? -1;
  }

  private ownIndex(): Map<unknown, number> {
    if (!this.index) {
      this.keys = this.keys.slice();
      this.values = this.values.slice();
      this.index = new Map();
      this.keys.forEach((key, at) => this.index!.set(key, at));
    }
    return this.index;
  }

  /** Updates the twin alone. `at` is the key's position, or -1. */
  private record(at: number, key: unknown, value: unknown): void {
    if (at >= 0 && value !== ABSENT) {
      this.values[at] = value;
    } else if (at >= 0) {
      const index = this.ownIndex();
      index.delete(key);
      this.keys[at] = this.values[at] = ABSENT;
      if (2 * index.size < this.keys.length) this.compact();
    } else if (value !== ABSENT) {
      if (this.index || this.keys.length >= SEARCHABLE) {
        this.ownIndex().set(key, this.keys.length);
        this.keys.push(key);
        this.values.push(value);
      } else {
        this.keys = [...this.keys, key];
        this.values = [...this.values, value];
      }
    }
  }
}
