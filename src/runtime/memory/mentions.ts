// The property names that shared code mentions. An array's named properties cannot be listed without listing all its
// indices, so in a long array only these are looked for.
import type { Code } from '../code/unit.js';
import { evaluate } from '../platform/evaluate.js';

type Probe = (array: object) => boolean;

/** With more names than this, V8 no longer folds a probe into a check of the array's shape. */
const FOLDABLE = 48;

export function isListable(array: object): boolean {
  return Array.isArray(array) && array.length <= 32;
}

export function isIndex(key: unknown): boolean {
  return typeof key !== 'symbol' && String(Number(key) >>> 0) === String(key);
}

export class Mentions {
  readonly names = new Set<string>();
  private readonly codes = new WeakSet<Code>();
  private probes: { array: Probe; view: Probe } | undefined;

  add(code: Code): void {
    if (this.codes.has(code)) return;
    this.codes.add(code);
    for (const name of code.names ?? []) {
      if (name === 'length' || this.names.has(name)) continue;
      this.names.add(name);
      this.probes = undefined;
    }
  }

  /** Whether the array or typed array may have named properties. `listed`: if it is short, look for any name at all. */
  mayHaveNamed(array: object, listed = false): boolean {
    const plain = Array.isArray(array);
    const { size } = this.names;
    if (plain && (array.length === 0 || (listed && isListable(array)) || (size > FOLDABLE && array.length < size))) {
      const last = Object.keys(array).at(-1);
      return last !== undefined && !isIndex(last);
    }
    this.probes ??= { array: this.probe(Array.prototype), view: this.probe(Buffer.prototype) };
    return plain ? this.probes.array(array) : this.probes.view(array);
  }

  private probe(prototype: object): Probe {
    const tests = [...this.names]
      .filter((name) => !(name in prototype))
      .map((name) => `${JSON.stringify(name)} in array`);
    return evaluate(`(array) => ${[...tests, 'false'].join(' || ')}`, 'ompc:probe', 1) as Probe;
  }
}
