// The twins of Maps and Sets. They call the built-in methods, which a subclass may have overridden.
import { ABSENT } from '../../code/cells.js';
import type { Encoder } from '../codec.js';
import type { Dirt } from '../entry.js';
import { Table } from './table.js';

abstract class Collection extends Table {
  protected abstract list(): [keys: unknown[], values: unknown[]];

  diff(out: Encoder, dirt: Dirt | undefined): void {
    if (dirt) {
      // Collections store -0 as 0.
      for (const key of dirt.keys) this.reconcileKey(out, key === 0 ? 0 : key);
      return;
    }
    const [keys, values] = this.list();
    if (!this.matches(keys, values)) this.reconcile(out, keys, values);
  }

  protected ordered(): boolean {
    return true;
  }
}

const map = Map.prototype;
const set = Set.prototype;

export class MapTwin extends Collection {
  constructor(private readonly target: Map<unknown, unknown>) {
    super();
  }

  protected list(): [unknown[], unknown[]] {
    return [[...map.keys.call(this.target)], [...map.values.call(this.target)]];
  }

  protected get(key: unknown): unknown {
    return map.has.call(this.target, key) ? map.get.call(this.target, key) : ABSENT;
  }

  protected put(key: unknown, value: unknown): void {
    map.set.call(this.target, key, value);
  }

  protected remove(key: unknown): void {
    map.delete.call(this.target, key);
  }
}

export class SetTwin extends Collection {
  constructor(private readonly target: Set<unknown>) {
    super();
  }

  protected list(): [unknown[], unknown[]] {
    const keys = [...set.values.call(this.target)];
    return [keys, keys.map(() => true)];
  }

  protected get(key: unknown): unknown {
    return set.has.call(this.target, key) || ABSENT;
  }

  protected put(key: unknown): void {
    set.add.call(this.target, key);
  }

  protected remove(key: unknown): void {
    set.delete.call(this.target, key);
  }
}
