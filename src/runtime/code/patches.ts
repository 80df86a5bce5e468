// Built-ins that the program has replaced or added, such as a seeded `Math.random`. The primary looks for those that
// a region's code names, and every thread puts their replicas in place while it runs the region.
import { isLanguageGlobal, isNative } from './builtins.js';
import { originOf } from './stamp.js';
import type { Code } from './unit.js';

/** Values by path, as `Math.random` or `Array.prototype.sum`. */
export type Patches = Record<string, unknown>;

export interface Watch {
  path: string;
  owner: Record<string, unknown>;
  key: string;
  last: unknown;
  patched: boolean;
}

const extensible = `Object Function Array String Number Boolean BigInt Date RegExp Map Set Buffer Int8Array Uint8Array
  Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array Float32Array Float64Array`.split(/\s+/);

function locate(path: string): { owner: Record<string, unknown> | undefined; key: string } {
  const steps = path.split('.');
  const key = steps.pop()!;
  type Owner = Record<string, unknown> | undefined;
  return { owner: steps.reduce<Owner>((owner, step) => owner?.[step] as Owner, globalThis), key };
}

function isPatch({ path, owner, key, last }: Watch): boolean {
  if (originOf(last)) return true;
  // The host's own functions are JavaScript too, and test runners replace `console` with one that cannot travel.
  if (!isLanguageGlobal(path.split('.')[0]!) || key === 'stackTraceLimit') return false;
  if (typeof last === 'function') return !isNative(last) || last.name !== key;
  return Object.prototype.propertyIsEnumerable.call(owner, key);
}

/** Returns whether the watched built-in is a patch now. */
export function refresh(watch: Watch): boolean {
  const value = watch.owner[watch.key];
  if (value !== watch.last) {
    watch.last = value;
    watch.patched = isPatch(watch);
  }
  return watch.patched;
}

export function watchesOf(code: Code): Watch[] {
  const methods = (code.names ?? [])
    .filter((name) => name !== 'constructor')
    .flatMap((name) => extensible.map((type) => `${type}.prototype.${name}`))
    .filter((path) => {
      const { owner, key } = locate(path);
      return owner && 'value' in (Reflect.getOwnPropertyDescriptor(owner, key) ?? {});
    });
  return [...(code.builtins ?? []), ...methods].flatMap((path) => {
    const { owner, key } = locate(path);
    return Object(owner) === owner ? [{ path, owner: owner!, key, last: undefined, patched: false }] : [];
  });
}

/** Returns the way back. */
export function install(patches: Patches): () => void {
  const undo = Object.entries(patches).map(([path, value]) => {
    const { owner = {}, key } = locate(path);
    const before = Reflect.getOwnPropertyDescriptor(owner, key);
    Reflect.defineProperty(owner, key, { value, writable: true, configurable: true });
    return () => (before ? Reflect.defineProperty(owner, key, before) : Reflect.deleteProperty(owner, key));
  });
  return () => undo.reverse().forEach((step) => step());
}
