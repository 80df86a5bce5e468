// The built-in functions that make arrays, and those that behave the same on shared memory and keep no reference.
// Any function that is not here is unknown code. Names are spelled as in names.ts.
import { type Cell, cell, either, escape, Fate, has, Kind, mark, type Value, when } from './graph.js';
import { type Invocation, table } from './methods.js';
import { call, elementsOf, follow, foreign, listOf, OBJECTS } from './operations.js';

type Model = (invocation: Invocation) => Value;

const BUFFER = Kind.Typed | Kind.Bytes;
const typedArray = /\b(Big(Int|Uint)64|Float(16|32|64)|(Int|Uint)(8|16|32)|Uint8Clamped)Array\b/;

const primitive: Model = () => undefined;

function fresh(kind: number): Model {
  return ({ offer }) => offer(cell(kind), 'result');
}

/** A view is its buffer's memory: to share the one is to share the other. */
function viewOf(source: Value, kind: number): Cell {
  const view = cell(kind);
  when(source, Kind.Memory, () => follow(view, source, Fate.Forced));
  return view;
}

/** The elements of `Array.from(source, callback, self)`. */
function mapped([source, callback, self]: Value[]): Value {
  return callback ? call(callback, [elementsOf(source)], either(self, foreign())) : elementsOf(source);
}

const print: Model = ({ args }) => {
  when(args[0], Kind.Probe, () => escape(...args));
  return undefined;
};

const constructors = table<Model>({
  TypedArray: ({ args, offer }) => offer(viewOf(args[0], Kind.Typed), 'constructor'),
  // Nearly any use of an ArrayBuffer could tell, so it counts as escaped. A resizable one is never moved.
  ArrayBuffer: ({ args, offer }) => offer(cell(Kind.Memory | Fate.Escaped), 'constructor', () => args.length < 2),
  SharedArrayBuffer: () => cell(Kind.Memory),
  DataView: ({ args }) => viewOf(args[0], Kind.Memory),
  Array: ({ args }) => listOf(...args),
});

const functions = table<Model>({
  'TypedArray.of TextEncoder().encode': fresh(Kind.Typed),
  'TypedArray.from': (invocation) => {
    mapped(invocation.args);
    return fresh(Kind.Typed)(invocation);
  },
  'Buffer.alloc Buffer.allocUnsafe Buffer.allocUnsafeSlow Buffer.concat node:fs.readFileSync': fresh(BUFFER),
  'Buffer.from': ({ args: [source], offer }) => {
    const result = viewOf(source, BUFFER);
    // Given a buffer, or an object whose `valueOf` yields one, it makes a view.
    const unsure = Kind.Foreign | Kind.Record;
    when(source, unsure, () => mark(result, Kind.Foreign));
    return offer(result, 'result', () => !has(source, unsure | Kind.Memory));
  },
  'Array Array.of': ({ args }) => listOf(...args),
  'Array.from': ({ args }) => listOf(mapped(args)),
  'Object.keys': () => listOf(),
  'Object.values': ({ args }) => listOf(elementsOf(args[0])),
  'Object.entries': ({ args }) => listOf(listOf(elementsOf(args[0]))),
  'Object.freeze Object.seal': ({ args }) => args[0],
  'JSON.stringify': ({ args: [value, replacer] }) => {
    when(replacer, OBJECTS, () => escape(value, replacer));
    return undefined;
  },
  'console.log console.info console.warn console.error console.debug console.trace console.group': print,
  'console.table console.time console.timeLog console.timeEnd console.count': print,
  // Its options can show hidden properties.
  'console.dir': ({ args: [value, options] }) => {
    when(options, OBJECTS, () => escape(value));
    return undefined;
  },
  'String Number Boolean BigInt parseInt parseFloat isNaN isFinite Date.now performance.now': primitive,
  'Array.isArray ArrayBuffer.isView Buffer.isBuffer Buffer.byteLength Buffer.compare': primitive,
  'node:fs.writeFileSync node:fs.appendFileSync node:fs.writeSync node:fs.readSync': primitive,
  'process.stdout.write process.stderr.write': ({ args: [, ...callbacks] }) => void escape(...callbacks),
  'node:crypto.createHash().update node:crypto.createHmac().update': foreign,
});

// `Atomics.wait` and `notify` work only on shared memory, and `assert.throws` and its kin call their arguments.
const harmless = [
  /^Math\.\w+$/,
  /^Atomics\.(add|sub|and|or|xor|load|store|exchange|compareExchange)$/,
  /^node:assert(\.strict)?(\.ok|\.\w*[eE]qual)?$/,
];

export function modelOf(name: string | undefined, isNew: boolean): Model | undefined {
  if (name === undefined) return undefined;
  const generic = name.replace(typedArray, 'TypedArray');
  if (name.startsWith('TypedArray')) return undefined;
  if (isNew) return constructors.get(generic);
  return functions.get(generic) ?? (harmless.some((pattern) => pattern.test(name)) ? primitive : undefined);
}
