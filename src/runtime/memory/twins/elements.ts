// The twin of an array's elements and length.
import { ABSENT } from '../../code/cells.js';
import type { Decoder, Encoder } from '../codec.js';
import { needsEntry, type Dirt, type Twin } from '../entry.js';

const FILL = 0;
const CHANGE = 1;
const GROW = 2;
const SHRINK = 3;
const SHIFT = 4;

// V8 converts every array that passes through a polymorphic subscript to the most general representation seen there,
// which would box the program's doubles for good. A megamorphic subscript converts nothing, so these two are made so.
const load = (array: unknown[], at: number): unknown => array[at];
const store = (array: unknown[], at: number, value: unknown): unknown => (array[at] = value);
for (let shape = 0; shape < 40; shape++) {
  const decoy = Object.assign([shape], { [`shape${shape}`]: true });
  store(decoy, 0, load(decoy, 0));
}

function element(array: unknown[], at: number): unknown {
  const value = load(array, at);
  return value === undefined && !(at in array) ? ABSENT : value;
}

const enum Content {
  Integers,
  Numbers,
  Anything,
}

// For the same reason, the quick comparison exists once for each representation.
type Comparison = (array: unknown[], twin: unknown[]) => boolean;
const comparisons: Record<Content, Comparison> = {
  [Content.Integers]: (array, twin) => {
    for (let at = 0; at < twin.length; at++) if (!Object.is(array[at], twin[at])) return false;
    return true;
  },
  [Content.Numbers]: (array, twin) => {
    for (let at = 0; at < twin.length; at++) if (!Object.is(array[at], twin[at])) return false;
    return true;
  },
  [Content.Anything]: (array, twin) => {
    for (let at = 0; at < twin.length; at++) if (!Object.is(element(array, at), element(twin, at))) return false;
    return true;
  },
};

const { slice, splice } = Array.prototype as unknown[];

/** An array without an allocation site, which would start later arrays in the representation that earlier ones reached. */
export const emptyArray = (): unknown[] => Array.of();

export class ElementTwin implements Twin {
  private values = emptyArray();
  private content = Content.Integers;

  constructor(private readonly target: unknown[]) {}

  get size(): number {
    return this.values.length;
  }

  each(visit: (value: unknown, key: unknown) => void): void {
    if (this.content !== Content.Anything) return;
    for (let at = 0; at < this.values.length; at++) {
      const value = load(this.values, at);
      if (needsEntry(value)) visit(value, at);
    }
  }

  diff(out: Encoder, dirt: Dirt | undefined): void {
    const { target, values } = this;
    if (out.entry.fresh) return this.fill(out);
    if (!dirt && target.length === values.length && comparisons[this.content](target, values)) return;

    const logged = dirt && dirt.shifted <= values.length ? dirt : undefined;
    if (logged?.shifted) {
      out.operation(this, SHIFT);
      out.change(values.length, values.length - logged.shifted);
      out.count(logged.shifted);
      shift(values, logged.shifted);
    }
    if (target.length < values.length) {
      out.operation(this, SHRINK);
      out.change(values.length, target.length);
      values.length = target.length;
    }
    const floor = logged ? Math.min(logged.floor, values.length) : 0;
    for (const key of logged?.keys ?? []) {
      const at = typeof key === 'string' ? Number(key) : key;
      if (typeof at === 'number' && at >>> 0 === at && at < floor) this.diffElement(out, at);
    }
    for (let at = floor; at < target.length; at++) this.diffElement(out, at);
    if (target.length > values.length) {
      out.operation(this, GROW);
      out.count((values.length = target.length));
      this.content = Content.Anything;
    }
  }

  private fill(out: Encoder): void {
    const { target } = this;
    if (target.length === 0) return;
    out.operation(this, FILL);
    out.count(target.length);
    for (let at = 0; at < target.length; at++) out.value(this.note(element(target, at)));
    this.copyTarget();
  }

  private copyTarget(): void {
    const { target } = this;
    // `slice` would call the constructor of a subclass.
    if (Reflect.getPrototypeOf(target) === Array.prototype) this.values = slice.call(target);
    else for (let at = 0; at < target.length; at++) put(this.values, at, element(target, at));
  }

  private diffElement(out: Encoder, at: number): void {
    const before = element(this.values, at);
    const after = element(this.target, at);
    if (Object.is(before, after)) return;
    out.operation(this, CHANGE);
    out.count(at);
    out.change(before, after);
    this.record(at, after);
  }

  private record(at: number, value: unknown): void {
    if (at > this.values.length) this.content = Content.Anything;
    put(this.values, at, this.note(value));
  }

  private note(value: unknown): unknown {
    if (typeof value !== 'number') this.content = Content.Anything;
    else if (this.content === Content.Integers && (value | 0) !== value) this.content = Content.Numbers;
    return value;
  }

  apply(input: Decoder, operation: number): void {
    const { target, values } = this;
    if (operation === FILL) {
      const length = input.reader.count();
      for (let at = 0; at < length; at++) put(target, at, this.note(input.value()));
      this.copyTarget();
    } else if (operation === CHANGE) {
      const at = input.reader.count();
      const value = input.change(at, element(values, at));
      put(target, at, value);
      this.record(at, value);
    } else if (operation === GROW) {
      // Growing by index is no race, so the longest length wins.
      target.length = values.length = Math.max(values.length, input.reader.count());
      this.content = Content.Anything;
    } else if (operation === SHRINK) {
      target.length = values.length = input.change('length', values.length) as number;
    } else {
      input.change('length', values.length);
      const count = input.reader.count();
      shift(target, count);
      shift(values, count);
    }
  }
}

function put(array: unknown[], at: number, value: unknown): void {
  if (value !== ABSENT) store(array, at, value);
  else if (at < array.length) Reflect.deleteProperty(array, at);
  else array.length = at + 1;
}

function shift(array: unknown[], count: number): void {
  if (count > 4 && Reflect.getPrototypeOf(array) === Array.prototype) splice.call(array, 0, count);
  else for (let done = 0; done < count; done++) Array.prototype.shift.call(array);
}
