// The property names that shared code mentions. An array's named properties cannot be listed without listing all its
// indices, so only these are looked for.
import type { Code } from '../code/unit.js';
import { evaluate } from '../platform/evaluate.js';

type Probe = (array: object) => boolean;

/** With more names than this, V8 no longer folds a probe into a check of the array's shape. */
const FOLDABLE = 48;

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

  /** False if the array or typed array certainly has none of the names as its own. */
  mayHaveNamed(array: object): boolean {
    const plain = Array.isArray(array);
    const { size } = this.names;
    if (plain && size > FOLDABLE && array.length < size) return Object.keys(array).length !== array.length;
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
