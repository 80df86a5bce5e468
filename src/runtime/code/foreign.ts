// Values from modules that ompc did not compile. They travel as an address, and each thread loads the module itself.
import {
  isBuiltinModule,
  loadModule,
  modulePath,
  requireFrom,
  resolveModule,
  type Importer,
} from '../platform/modules.js';
import { builtinPath, follow } from './builtins.js';
import { ABSENT, readIfInitialised } from './cells.js';
import { originOf } from './stamp.js';

export interface Address {
  /** A built-in module's name, or a file. */
  module: string;
  /** What `path` starts from: the module's namespace, its `module.exports`, or its `require` function. */
  root: 'import' | 'require' | 'loader';
  path: string[];
}

/** An import of a compiled module: the specifier, the export (null for the namespace) and the binding. */
export type Import = [specifier: string, name: string | null, read: () => unknown];

interface Root {
  value: unknown;
  /** Undefined if the module was compiled. Resolving is slow, so it is put off. */
  address: () => Address | undefined;
}

const MAX_DEPTH = 4;
const MAX_INDEXED = 200_000;

const compiled = new Set<string>();
const unread: { importer: Importer; imports: () => Import[] }[] = [];
const roots = new Map<unknown, Root[]>();
const unindexed: Root[] = [];
const addresses = new Map<unknown, Address>();

function addRoot(root: Root): void {
  if (Object(root.value) !== root.value) return;
  roots.set(root.value, [...(roots.get(root.value) ?? []), root]);
  unindexed.push(root);
}

function addImported(value: unknown, importer: Importer, specifier: string, place: Omit<Address, 'module'>): void {
  const address = (): Address | undefined => {
    const module = resolveModule(importer, specifier);
    return module === undefined || compiled.has(module) ? undefined : { module, ...place };
  };
  addRoot({ value, address });
}

/** Every compiled module announces itself, so that no other thread ever loads it. */
export function announceModule(importer: Importer, imports?: () => Import[]): void {
  const path = modulePath(importer);
  if (path) compiled.add(path);
  if (imports) unread.push({ importer, imports });
}

export function announceRequired<Exports>(exports: Exports, importer: string, specifier: string): Exports {
  if (!roots.has(exports)) addImported(exports, importer, specifier, { root: 'require', path: [] });
  return exports;
}

const loaders = new Map<string, unknown>();

/** The `require` that travelling code from that file uses. */
export function loaderFor(file: string): unknown {
  if (!loaders.has(file)) {
    loaders.set(file, requireFrom(file));
    addresses.set(loaders.get(file), { module: file, root: 'loader', path: [] });
  }
  return loaders.get(file);
}

function readImports(): void {
  for (const { importer, imports } of unread.splice(0)) {
    for (const [specifier, name, read] of imports()) {
      const value = readIfInitialised(read);
      if (value !== ABSENT)
        addImported(value, importer, specifier, { root: 'import', path: name === null ? [] : [name] });
    }
  }
}

/** Getters are run only on a module's exports, where transpilers and Node put them, and not on deprecated ones. */
function membersOf(owner: object, exports: boolean): [string, unknown][] {
  return Object.getOwnPropertyNames(owner).flatMap((key): [string, unknown][] => {
    const descriptor = Reflect.getOwnPropertyDescriptor(owner, key)!;
    if (!descriptor.get) return [[key, descriptor.value]];
    if (!exports || !descriptor.enumerable || descriptor.get.name === 'deprecated') return [];
    try {
      return [[key, Reflect.get(owner, key)]];
    } catch {
      return [];
    }
  });
}

function indexFunctions(): void {
  const queue = unindexed.splice(0).flatMap(({ value, address }) => {
    const found = address();
    return found ? [{ value, address: found, depth: 0 }] : [];
  });
  const visited = new Set<unknown>();
  for (const { value, address, depth } of queue) {
    if (visited.has(value) || visited.size > MAX_INDEXED || originOf(value) || builtinPath(value)) continue;
    visited.add(value);
    if (typeof value === 'function' && !addresses.has(value)) addresses.set(value, address);
    if (depth === MAX_DEPTH || ArrayBuffer.isView(value) || Array.isArray(value)) continue;
    for (const [key, member] of membersOf(value as object, depth === 0)) {
      if (Object(member) !== member) continue;
      queue.push({ value: member, address: { ...address, path: [...address.path, key] }, depth: depth + 1 });
    }
  }
}

export function functionAddress(value: unknown): Address | undefined {
  readImports();
  if (!addresses.has(value)) indexFunctions();
  return addresses.get(value);
}

/** An imported object travels as an address if it holds the module's code. Mere data travels as data. */
export function objectAddress(value: object, isData: boolean): Address | undefined {
  if (unread.length > 0) readImports();
  for (const root of roots.get(value) ?? []) {
    const address = root.address();
    if (!address) continue;
    const holdsCode = (): boolean => membersOf(value, true).some(([, member]) => typeof member === 'function');
    if (!isData || isBuiltinModule(address.module) || holdsCode()) return address;
  }
  return undefined;
}

export function valueAt(address: Address): unknown {
  if (address.root === 'loader') return loaderFor(address.module);
  const exports = loadModule(address.module, address.root);
  if (!roots.has(exports)) addRoot({ value: exports, address: () => ({ ...address, path: [] }) });
  const value = follow(exports, address.path);
  if (value === undefined) throw new Error(`${address.module} has no ${address.path.join('.')} when freshly loaded`);
  return value;
}
