// The twin of a closure's captures. They are sent once, unless one was not initialised yet.
import { ABSENT, readIfInitialised } from '../../code/cells.js';
import type { Instance } from '../../code/instantiate.js';
import type { Capture } from '../../code/stamp.js';
import type { Code } from '../../code/unit.js';
import type { Decoder, Encoder } from '../codec.js';
import type { Twin } from '../entry.js';

export function readCaptures(captures: Capture[]): unknown[] {
  return captures.map((capture) => (typeof capture === 'function' ? readIfInitialised(capture) : capture));
}

/** A `var` is undefined until it is initialised. */
export function anyLate(values: unknown[]): boolean {
  return values.some((value) => value === ABSENT || value === undefined);
}

export class CaptureTwin implements Twin {
  private values: unknown[] = [];
  readonly size = 0;

  /** `source` is the captures on the replica that made the closure, and its instance on any other. */
  constructor(
    readonly code: Code,
    private source: Capture[] | Instance | undefined,
  ) {}

  each(visit: (value: unknown, key: unknown) => void): void {
    this.values.forEach((value, at) => visit(value, this.code.captures![at]));
  }

  diff(out: Encoder): void {
    if (!Array.isArray(this.source)) return;
    const values = readCaptures(this.source);
    if (!anyLate(values)) this.source = undefined;
    if (!out.entry.fresh && values.every((value, at) => Object.is(value, this.values[at]))) return;
    out.operation(this, 0);
    out.values((this.values = values));
  }

  apply(input: Decoder): void {
    (this.source as Instance).bind((this.values = input.values()));
  }
}
