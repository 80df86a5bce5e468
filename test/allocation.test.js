import { traverse } from '@babel/core';
import { describe, expect, test } from 'vitest';
import { findAllocations } from '../src/analysis/allocation/index.ts';
import { Reporter } from '../src/diagnostics/diagnostic.ts';
import { parse } from '../src/parser/index.ts';

/** In the sources below, `USE(x);` is a region that reads `x`, and `NEW(1)` is `new Float64Array(1)`. */
const expand = (source) =>
  source.replace(/USE\((.*?)\);/g, '\n// omp parallel\n{ void [$1]; }\n').replaceAll('NEW(', 'new Float64Array(');

function prepare(source) {
  const filename = /\b(import|export) /.test(source) ? 'input.mjs' : 'input.cjs';
  const reporter = new Reporter(filename, source);
  const parsed = parse(source, { filename }, reporter);
  expect(reporter.diagnostics).toEqual([]);
  let program;
  traverse(parsed.ast, {
    Program(path) {
      program = path;
      path.stop();
    },
  });
  return { program, directives: parsed.directives };
}

/** A chosen site is written in «», and a forced one in ‹›. */
function check(marked, unseen = []) {
  const text = expand(marked);
  const source = text.replace(/[«»‹›]/g, '');
  const expected = [...text.matchAll(/([«‹])(.*?)[»›]/g)].map(([, open, code]) => ({
    code,
    kind: /^new [\w.]+\([^)]*\)$/.test(code) ? 'constructor' : 'result',
    forced: open === '‹',
  }));
  const { program, directives } = prepare(source);
  const before = JSON.stringify(program.node);
  const found = findAllocations(program, directives);
  const sites = [...found.sites].sort(([a], [b]) => a.start - b.start);
  expect(sites.map(([node, site]) => ({ code: source.slice(node.start, node.end), ...site }))).toEqual(expected);
  expect(found.unseen.map(({ name }) => name)).toEqual(unseen);
  expect(JSON.stringify(program.node)).toBe(before);
}

const each = (sources) => test.each(sources)('%s', (source) => check(source));

describe('fresh sources', () => {
  each([
    'const a = «new Int32Array([1, 2])», b = «new globalThis.BigInt64Array(2)»; USE(a, b);',
    'const a = «Float64Array.from({ length: 4 }, (_, i) => i)», b = «Uint8Array.of(1)»; USE(a, b);',
    'const a = «Buffer.alloc(4)», b = «Buffer.concat([a, Buffer.allocUnsafe(1)])», c = «Buffer.from("x")»; USE(a, b, c);',
    'import { Buffer as B } from "node:buffer"; const a = «B.alloc(4)»; USE(a);',
    'import fs from "node:fs"; const a = «fs.readFileSync("f")»; USE(a);',
    'const { readFileSync: read } = require("fs"); const a = «read("f")»; USE(a);',
    'const encoder = new TextEncoder(), a = «encoder.encode("x")»; USE(a);',
    'const a = «NEW(4).map((_, i) => i)»; USE(a);',
    'const a = NEW(4), b = «a.slice(1)», c = «a.toSorted()», d = «a.with(0, 1)», e = «a.filter(Math.abs)»; USE(b, c, d, e);',
    'const a = «NEW(4)».fill(1).subarray(1).sort().reverse().copyWithin(0, 1); USE(a);',
    'const a = «Buffer.alloc(4)».slice(1); USE(a);',
    'const a = «Buffer.alloc(4).map((x) => x)».slice(1); USE(a);',
    'const a = Buffer.from(new ArrayBuffer(8)), b = Buffer.from(unknown()); USE(a, b);',
    'const a = unknown().map((x) => x), b = [1].map((x) => x); USE(a, b);',
    'const f = (x) => x.slice(); f(unknown()); const a = f(NEW(1)); USE(a);',
    'const kept = NEW(1), f = (x) => x.slice(); f({ slice: () => kept }); const a = f(NEW(2)); USE(a);',
    'const a = NEW(1), b = a?.slice(); USE(b);',
    'function f(Float64Array) { const a = NEW(1); USE(a); } f(unknown);',
    'const buffer = new ArrayBuffer(8), a = «new Uint8Array(buffer)»; USE(a, buffer);',
  ]);
});

describe('the way to a region', () => {
  each([
    'const a = NEW(1);',
    'const a = «NEW(1)», b = NEW(2); USE(a);',
    'let a = «NEW(1)», b = «NEW(2)»; USE(a); [a, b] = [b, a];',
    'let a; a ??= flag ? «NEW(1)» : null || «NEW(2)»; USE(a);',
    'const { a, b: c = «NEW(3)», ...rest } = { a: NEW(1), b: «NEW(2)» }; USE(c);',
    'const { a, ...rest } = { a: 1, b: «NEW(2)» }, copy = { ...rest }, { b } = copy; USE(b);',
    'function f(a, b = «NEW(3)») { USE(b); } f(NEW(1), «NEW(2)»);',
    'function f(a, ...rest) { USE(rest); } f(NEW(1), «NEW(2)», ...[«NEW(3)»]);',
    'function f() { const a = arguments[0]; USE(a); } f(«NEW(1)»);',
    'const make = (n) => «NEW(n)», a = make(1); USE(a);',
    'async function make() { return «NEW(1)»; } (async () => { const a = await make(); USE(a); })().catch(unknown);',
    'const table = «NEW(1)», g = () => table[0], f = () => g(); USE(f());',
    'const over = (a) => () => a[0]; function run(f) { USE(f()); } run(over(«NEW(1)»));',
    'const o = { a: «NEW(1)», b: NEW(2) }, { a } = o; USE(a);',
    'const o = { deep: [{ a: «NEW(1)» }] }; USE(o);',
    'const o = {}; o[key] = «NEW(1)»; const a = o.x; USE(a);',
    'const rows = Array.from({ length: 2 }, () => «NEW(1)»); USE(rows);',
    'const rows = []; rows.push(«NEW(1)»); for (const row of rows) { USE(row); }',
    'const rows = new Array(2).fill(0).map(() => «NEW(1)»); rows.forEach((row) => { USE(row); });',
    'const rows = [NEW(1)].map((row) => «row.slice()»); USE(rows);',
    'class M { constructor() { this.a = «NEW(1)»; } run() { USE(this.a); } } new M().run();',
    'class M { #a = «NEW(1)»; } const m = new M(); USE(m);',
    'class M { #a = «NEW(1)»; get a() { return this.#a; } } const { a } = new M(); USE(a);',
    'class M { static a = «NEW(1)»; static #f(a) { USE(a); } static { M.#f(this.a); } }',
    'class A { constructor(a) { this.a = a; } f() {} } class B extends A { f() { USE(this.a); } } new B(«NEW(1)»).f();',
    'class A { f(a) { USE(a); } } class B extends A { g() { super.f(«NEW(1)»); } } new B().g();',
    'function M() { this.a = «NEW(1)»; } M.prototype.run = function () { USE(this.a); }; new M().run();',
    'export function f(n) { const a = «NEW(n)»; USE(a); return a[0]; }',
    'export function f(input) { let a = input, b = «NEW(1)»; USE(a, b); [a, b] = [b, a]; }',
    'export class M { #a = «NEW(1)»; run() { USE(this.#a); } }',
    'function f(a) {\n// omp for\nfor (let i = 0; i < 1; i++) a[i] = 0; } f(«NEW(1)»);',
    'const a = NEW(1);\n// omp simd\nfor (let i = 0; i < 1; i++) a[i] = 0;',
    'const rows = [];\n// omp parallel\n{ rows[0] = NEW(1); }',
    'function f() { const scratch = NEW(1); return scratch[0]; } USE(f());',
  ]);
});

describe('uses that cannot tell', () => {
  test.each([
    'console.log(a, { a }, a[0], `${a}`, String(a), JSON.stringify(a, null, 2))',
    'unknown(a[i], a.length, a.byteLength, Math.max(...a), [...a], Array.from(a), a.slice(), new Float32Array(a))',
    'for (const x of a) unknown(x)',
    'a.set(NEW(2)); NEW(2).set(a); a[0] = unknown(); a.rows = 1',
    'unknown(a.reduce((x, y) => x + y), a.join(), a.at(0), a.map(Math.sqrt), a instanceof Float64Array)',
    'const id = (x) => x; id(a[0]); id(a.length); unknown(id(NEW(2)))',
    'const first = (x) => x[0], b = NEW(2); first(a); first(b); first(unknown()); unknown(b)',
    'require("node:assert/strict").deepEqual(a, a); Buffer.compare(a, a); Atomics.load(a, 0)',
    'const fs = require("fs"); fs.writeFileSync("f", a); fs.readSync(0, a); process.stdout.write(a)',
    'const hash = require("crypto").createHash("sha1"); hash.update(a).update(a).digest("hex")',
    'const o = { a, b: NEW(2) }; unknown(o.b)',
  ])('%s', (use) => check(`const a = «NEW(1)»; USE(a); ${use};`));
});

describe('uses that could tell', () => {
  test.each([
    'export { a }',
    'export default { a }',
    'export const b = a.subarray(1)',
    'export function f() { return a; }',
    'export function f(callback) { const b = [a]; callback(b); }',
    'export class M { b = a }',
    'import { f } from "./f.js"; f(a)',
    'import { writeFileSync } from "./fs.js"; writeFileSync("f", a)',
    'module.exports = a',
    'exports.o = { rows: [a] }',
    'this.a = a',
    'leaked = a',
    '(function () { this.leaked = a; })()',
    'structuredClone(a)',
    'new Response(a)',
    'unknown.method(...[a])',
    'unknown(a.fill(0))',
    'a.buffer',
    'a.byteOffset',
    'const { buffer } = a',
    'const key = "buffer"; a[key]',
    'a.forEach(unknown)',
    'a.map((x, i, all) => all.buffer)',
    'a.unknownMethod()',
    'a[name]()',
    'a.describe = unknown',
    'const b = NEW(2); b[key] = a; unknown(b[key])',
    'a instanceof require("./class.js")',
    'eval("")',
    'with ({}) {}',
    'throw a',
    'tag`${a}`',
    'function* g() { yield a; }',
    '(async () => a)().then(unknown)',
    'console.log("%o", a)',
    'console.dir(a, { showHidden: true })',
    'console.log = unknown; console.log(a)',
    'JSON.stringify(a, unknown)',
    'Atomics.wait(a, 0, 0)',
    'Object.prototype.leak = unknown; ({ a }).leak()',
    'Array.prototype.push = unknown; [].push(a)',
    'const o = {}; unknown(o); o.a = a',
    'const o = { f() {} }; unknown(o); o.f(a)',
    'const o = { a }; unknown(o[key])',
    'const o = { a, toString() { return this.a.buffer; } }; `${o}`',
    'const o = { set x(value) { unknown(value); } }; o.x = a',
    'const o = { a, *[Symbol.iterator]() { yield this.a; } }',
    'unknown({ a }.valueOf())',
    'const parts = "x".split(""); parts.push(a); unknown(parts)',
    'const rows = []; rows.push.call(rows, a)',
    'function f(x) { x.buffer; } f.call(null, a)',
    'function f(x) { arguments[0] = a; unknown(x); } f(1)',
    '{ function f(x) { x.buffer; } } f(a)',
    'class M extends Unknown {} new M(a)',
    'class M { constructor(x) { this.x = x; } } unknown(new M(a))',
    'class M { #x = a; get x() { return this.#x; } } unknown(new M())',
    'class A { f(x) {} } class B extends A { f(x) { x.buffer; } } new B().f(a)',
    'unknown([[a]].flat())',
    'unknown([].concat([a]).pop())',
    'unknown([1].reduce((total) => total, a))',
    'for (const [, x] of Object.entries({ a })) unknown(x)',
  ])('%s', (use) => check(`const a = NEW(1); USE(a); ${use};`));

  test('a declared reduction is given its variable', () => {
    const source = (combiner, site) => `
      // omp declare reduction(merge : ${combiner}) initializer(omp_priv = NEW(2))
      let a = ${site};
      // omp parallel reduction(merge : a)
      { a[0]++; }`;
    check(source('omp_out.set(omp_in)', '«NEW(1)»'));
    check(source('unknown(omp_out)', 'NEW(1)'));
  });
});

describe('sharable', () => {
  test.each([
    ['// omp sharable\nconst a = ‹NEW(1)›, b = ‹NEW(2).map(unknown)›; unknown(a, b);'],
    ['// omp sharable\nexport const o = { rows: [‹NEW(1)›], n: 1 };'],
    ['const make = () => ‹NEW(1)›; let a = make();\n// omp sharable(a)\nunknown({ a }.a);'],
    ['const a = NEW(1); { const a = ‹NEW(2)›;\n// omp sharable(a)\n}'],
    ['class M { constructor() {\n// omp sharable\nthis.a = ‹NEW(1)›; this.b = NEW(2); } }'],
    ['class M { #a = ‹NEW(1)›; }\n// omp sharable\nconst m = new M();'],
    ['const buffer = ‹new ArrayBuffer(8)›;\n// omp sharable\nconst a = ‹new Uint8Array(buffer)›;'],
    ['const buffer = ‹new ArrayBuffer(8)›;\n// omp sharable\nconst a = new DataView(buffer);'],
    ['const a = ‹NEW(1)›, { buffer } = a;\n// omp sharable\nconst b = ‹new Uint8Array(buffer)›;'],
    ['const a = NEW(1);\n// omp sharable\nconst b = ‹new Uint8Array(a)›;'],
    ['// omp sharable\nconst a = unknown(), b = { rows: [unknown()] }, c = ‹NEW(size)›;', ['a', 'b']],
    ['export function f(a) {\n// omp sharable(a)\n} f(‹NEW(1)›);', ['a']],
  ])('%s', (source, unseen) => check(source, unseen));
});

test('a long chain of assignments and calls, with many regions', () => {
  const links = Array.from({ length: 4000 }, (_, i) => {
    const step = `const f${i} = (o) => ({ a: o.a }), o${i + 1} = f${i}(o${i});`;
    return i % 4 === 3 ? `${step} USE(o${i + 1});` : step;
  });
  const { program, directives } = prepare(expand(`const o0 = { a: NEW(1) };\n${links.join('\n')}`));
  expect(findAllocations(program, directives).sites.size).toBe(1);
}, 30_000);
