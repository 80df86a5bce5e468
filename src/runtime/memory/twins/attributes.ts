import { ABSENT } from '../../code/cells.js';

const ENUMERABLE = 1;
const CONFIGURABLE = 2;
const WRITABLE = 4;
const ACCESSOR = 8;

/** Stands in a twin for a property that an assignment would not make: a value with other attributes, or an accessor. */
export class Attributes {
  readonly #brand = true;

  constructor(
    readonly flags: number,
    /** The value or the getter. */
    readonly first: unknown,
    /** The setter. */
    readonly second: unknown,
  ) {}

  /** Unlike `instanceof`, this never runs a proxy's trap. */
  static is(value: unknown): value is Attributes {
    return typeof value === 'object' && value !== null && #brand in value && value.#brand;
  }

  get accessor(): boolean {
    return (this.flags & ACCESSOR) !== 0;
  }

  get enumerable(): boolean {
    return (this.flags & ENUMERABLE) !== 0;
  }

  equals(other: Attributes): boolean {
    return this.flags === other.flags && Object.is(this.first, other.first) && this.second === other.second;
  }
}

/** The property's value, its Attributes, or ABSENT. Runs none of the program's getters. */
export function readProperty(target: object, key: PropertyKey): unknown {
  const found = Reflect.getOwnPropertyDescriptor(target, key);
  if (!found) return ABSENT;
  if (found.writable && found.enumerable && found.configurable) return found.value;
  const flags = (found.enumerable ? ENUMERABLE : 0) | (found.configurable ? CONFIGURABLE : 0);
  if ('value' in found) return new Attributes(flags | (found.writable ? WRITABLE : 0), found.value, undefined);
  // Newer versions of V8 keep an error's stack behind a native accessor.
  if (key === 'stack' && target instanceof Error) return new Attributes(flags | WRITABLE, target.stack, undefined);
  return new Attributes(flags | ACCESSOR, found.get, found.set);
}

/** Defines the property, so that no setter runs and `__proto__` stays data. */
export function defineProperty(target: object, key: PropertyKey, value: unknown): void {
  if (!Attributes.is(value)) {
    if (key in target)
      Reflect.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
    else (target as Record<PropertyKey, unknown>)[key] = value;
    return;
  }
  const { flags, first, second } = value;
  const content = value.accessor ? { get: first, set: second } : { value: first, writable: (flags & WRITABLE) !== 0 };
  const attributes = { enumerable: value.enumerable, configurable: (flags & CONFIGURABLE) !== 0 };
  Reflect.defineProperty(target, key, { ...content, ...attributes } as PropertyDescriptor);
}
