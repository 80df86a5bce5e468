// What a compiled class tells the runtime about itself, and how instances are made without running its constructor.
import { probes } from './asking.js';
import { originOf, stamp, type AnyFunction, type Describe } from './stamp.js';

/** Written inside the class, the one place that can name its private members. */
export interface PrivateMember {
  get(object: object): unknown;
  set(object: object, value: unknown): void;
  has(object: object): boolean;
  kind: 'field' | 'static field' | 'method' | 'static method';
  /** Whether it is a method that the class uses as a value, and not only calls. */
  escapes?: boolean;
}

export type PrivateMembers = Record<string, PrivateMember>;

export interface ClassDetails {
  privates?: PrivateMembers;
  /** The values of its computed keys. */
  keys?: PropertyKey[];
}

interface ClassFacts extends ClassDetails {
  /** Its methods and accessors as defined, and last, the table of its private members. */
  members: unknown[];
}

/** While this is set, the constructor and field initialisers of a class with private members do nothing. */
export interface Reviver {
  reviving: boolean;
}

const classes = new WeakMap<object, ClassFacts>();

/** Runs as the first static block of a class, when it has its methods and nothing else. */
export function stampClass(reviver: Reviver, owner: AnyFunction, describe: Describe, details: ClassDetails): void {
  const members: unknown[] = [];
  for (const holder of [owner.prototype as object, owner]) {
    for (const key of Reflect.ownKeys(holder)) {
      const { value, get, set } = Reflect.getOwnPropertyDescriptor(holder, key)!;
      members.push(...[value, get, set].filter((member) => typeof member === 'function' && member !== owner));
    }
  }
  // Only an instance leads to a private method.
  for (const { escapes, kind, get } of Object.values(details.privates ?? {}))
    if (escapes) members.push(get(kind === 'method' ? revive(reviver, [owner], {}) : owner));
  // A function, so that it can carry a stamp and travel as a member does.
  if (details.privates) members.push(Object.assign(() => {}, details.privates));
  members.forEach((member, index) => stamp(member as object, { owner, index }));
  classes.set(stamp(owner, describe), { ...details, members });
}

export function classFacts(owner: unknown): ClassFacts | undefined {
  return classes.get(owner as object);
}

/** The constructor that `prototype` was made for, if that is compiled. */
export function compiledOwner(prototype: object): AnyFunction | undefined {
  if (!Object.hasOwn(prototype, 'constructor')) return undefined;
  const owner = Reflect.getOwnPropertyDescriptor(prototype, 'constructor')!.value as AnyFunction;
  return typeof originOf(owner) === 'function' && owner.prototype === prototype ? owner : undefined;
}

function instanceMember(owner: AnyFunction): PrivateMember | undefined {
  return Object.values(classFacts(owner)?.privates ?? {}).find(({ kind }) => !kind.startsWith('static'));
}

const NONE: AnyFunction[] = [];
const brandsByPrototype = new WeakMap<object, [AnyFunction, PrivateMember][]>();

/** The classes whose private members an object has, base first. */
export function brandsOf(object: object, prototype: object | null): AnyFunction[] {
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return NONE;
  let brands = brandsByPrototype.get(prototype);
  if (!brands) {
    brandsByPrototype.set(prototype, (brands = []));
    for (let link: object | null = prototype; link; link = Reflect.getPrototypeOf(link)) {
      const owner = compiledOwner(link);
      const member = owner && instanceMember(owner);
      if (member) brands.unshift([owner, member]);
    }
  }
  return brands.length === 0 ? NONE : brands.filter(([, member]) => member.has(object)).map(([owner]) => owner);
}

export type PrivateField = [name: string, member: PrivateMember];

export function privateFields(owners: AnyFunction[], kind: 'field' | 'static field'): PrivateField[] {
  return owners.flatMap((owner) =>
    Object.entries(classFacts(owner)?.privates ?? {}).filter(([, member]) => member.kind === kind),
  );
}

let unfinished: object | undefined;

/** Stands in for a class's parent, so that the class adds its members to the object that is being revived. */
function Unfinished(): object | undefined {
  return unfinished;
}

/** Makes a blank object with the private members of `brands`, on top of `blank` unless a base class must make it. */
export function revive(reviver: Reviver, brands: AnyFunction[], blank: object): object {
  let object = blank;
  const { reviving } = reviver;
  reviver.reviving = true;
  try {
    for (const owner of brands) {
      const parent = Reflect.getPrototypeOf(owner);
      if (parent === Function.prototype) {
        object = Reflect.construct(owner, probes) as object;
      } else {
        unfinished = object;
        Reflect.setPrototypeOf(owner, Unfinished);
        object = Reflect.construct(owner, probes) as object;
        Reflect.setPrototypeOf(owner, parent);
      }
    }
  } finally {
    reviver.reviving = reviving;
    unfinished = undefined;
  }
  return object;
}
