// Arbitrary race-free functions with pragmas. Each takes a size, and returns all that its loop leaves behind.
import fc from 'fast-check';

/** Headers of `n` iterations, with an expression for the number of the iteration. `%` stands where `let` may. */
const headers = {
  up: (i, n) => [`% ${i} = 0; ${i} < ${n}; ${i}++`, i],
  inclusive: (i, n) => [`% ${i} = 1; ${i} <= ${n}; ++${i}`, `(${i} - 1)`],
  down: (i, n) => [`% ${i} = ${n} - 1; ${i} >= 0; ${i}--`, i],
  strided: (i, n) => [`% ${i} = -4; ${i} < 3 * ${n} - 5; ${i} += 3`, `((${i} + 4) / 3)`],
  mirrored: (i, n) => [`% ${i} = 2 * ${n}; 0 < ${i}; ${i} = ${i} - two`, `(${i} / 2 - 1)`],
  unequal: (i, n) => [`% ${i} = two; ${i} !== two + 2 * ${n}; ${i} = two + ${i}`, `(${i} / 2 - 1)`],
  twoCounters: (i, n) => [`% ${i} = 0, ${i}2 = two; ${i} < ${n}; ${i}++, ${i}2 += 4`, `((${i}2 - 2) / 4)`],
  invariant: (i, n) => [`% ${i} = 0, ${i}2 = ${n}; ${i} < ${i}2; ${i} += 1`, i],
  bigint: (i, n) => [`% ${i} = 0n; ${i} < BigInt(${n}); ${i}++`, `Number(${i})`],
  elements: (i, n) => [`% ${i} of range(${n})`, i],
  destructured: (i, n) => [`% [${i}, ${i}2 = 1] of range(${n}).map((k) => [k])`, `(${i} * ${i}2)`],
};

/** What an iteration may do with its number `k`: declarations, clauses, statements, and results to compare. */
const features = {
  typedArray: ['typed = new Float64Array(total)', '', 'typed[k] += k / 2 + 1;', 'typed'],
  array: ['plain = []', '', 'plain[k] = { k };', 'plain'],
  objects: ['items = range(total).map((k) => ({ k }))', '', 'items[k].twice = items[k].k * 2;', 'items'],
  sum: ['sum = 3', 'reduction(+:sum)', 'sum += k * k;', 'sum'],
  product: ['product = 2n', 'reduction(*:product)', 'product *= BigInt(k + 1);', 'product'],
  modular: ['modular = 1', 'reduction(*:modular)', 'modular = (modular * (k + 9973)) % 1000000007;', 'modular'],
  extreme: ['most = 2', 'reduction(max:most)', 'if ((k * 7) % 11 > most) most = (k * 7) % 11;', 'most'],
  parity: ['parity = 5', 'reduction(^:parity)', 'parity = (parity ^ (k << 27)) >>> 0;', 'parity'],
  first: ['first = false', 'reduction(||:first)', 'first ||= k % 4 === 3 && k;', 'first'],
  text: ["text = '>'", 'reduction(+:text)', "text += k + ',';", 'text'],
  histogram: ['bins = [1, 2, 3]', 'reduction(+:bins)', 'bins[k % 3] += k;', 'bins'],
  declared: ['list = [-1]', 'reduction(append:list)', 'if (k % 3) list.push(k);', 'list'],
  temporary: ['t = -1, u = []', '', 't = k + 1; t *= 2; u[k] = t;', 't, u'],
  conditional: ['hit = -1', '', 'if (k % 5 === 2) hit = k;', 'hit'],
  innerLoop: ['m = -1, acc = -1', '', 'for (m = acc = 0; m < k % 4; m++) acc += m;', 'm, acc'],
  callee: [
    'seed = 0, drawn = [], draw = () => (seed = (seed * 31 + 7) % 101)',
    '',
    'seed = k; drawn[k] = draw() + draw();',
    'seed, drawn',
  ],
  scratch: [
    'buffer = [0, 0], kept = [], put = (v) => (buffer[1] = v)',
    'private(buffer)',
    'put(k); kept[k] = buffer[1];',
    'kept',
  ],
  initial: [
    'base = { by: 7 }, based = []',
    'firstprivate(base)',
    'base.by += k; based[k] = base.by; base.by -= k;',
    'base, based',
  ],
  last: ['last = null', 'lastprivate(last)', 'last = [k];', 'last'],
  atomic: [
    'hits = new Int32Array(2), count = 0',
    '',
    '/* omp atomic */ hits[k % 2] += k; /* omp atomic */ count++;',
    'hits, count',
  ],
  critical: ['seen = new Set()', '', '/* omp critical */ seen.add(k % 6);', '[...seen].sort()'],
  ordered: ['order = []', 'ordered', '/* omp ordered */ order.push(k);', 'order'],
  nested: [
    'rows = []',
    '',
    'let row = 0; /* omp parallel for reduction(+:row) */ for (let z = 0; z < k; z++) row += z; rows[k] = row;',
    'rows',
  ],
  skip: ['unused', '', 'if (k % 4 === 1) continue;', 'unused'],
};

const schedules = [
  '',
  'static',
  'static, 1',
  'static, two + 1',
  'dynamic',
  'dynamic, 3',
  'guided',
  'guided, two',
  'auto',
];

/** Ways to give the loop its team. */
const teams = {
  combined: (clauses, loop) => `// omp parallel for ${clauses}\n${loop}`,
  three: (clauses, loop) => `// omp parallel for num_threads(3) if(n !== 5) ${clauses}\n${loop}`,
  split: (clauses, loop) => `// omp parallel\n{\n// omp for ${clauses}\n${loop}\n}`,
  nowait: (clauses, loop) => `// omp parallel\n// omp for nowait ${clauses}\n${loop}`,
  repeated: (clauses, loop) =>
    `// omp parallel\nfor (let round = 0; round < 2; round++) {\n// omp for ${clauses}\n${loop}\n}`,
  orphaned: (clauses, loop) => `function share() {\n// omp for ${clauses}\n${loop}\n}\n// omp parallel\nshare();`,
  inSingle: (clauses, loop) => `// omp parallel\n// omp single\n// omp parallel for ${clauses}\n${loop}`,
};

const oneOf = (table) => fc.constantFrom(...Object.keys(table));

export const shapes = fc.record({
  levels: fc.array(fc.record({ header: oneOf(headers), counter: fc.constantFrom('let', 'var', '') }), {
    minLength: 1,
    maxLength: 3,
  }),
  collapse: fc.boolean(),
  features: fc.shuffledSubarray(Object.keys(features), { minLength: 1, maxLength: 6 }),
  schedule: fc.constantFrom(...schedules),
  team: oneOf(teams),
  keyword: fc.constantFrom('let', 'var'),
  topLevel: fc.boolean(),
});

function functionOf(shape, name) {
  // An iteration has one `ordered` block, so it cannot be in a loop of the iteration's own.
  const depth = shape.collapse || shape.features.includes('ordered') ? shape.levels.length : 1;
  const sizes = ['n', '3', '(n % 4)'].slice(0, shape.levels.length);
  const outer = [];
  let [loops, number] = ['', '0'];
  for (const [level, { header, counter }] of shape.levels.entries()) {
    const [text, iteration] = headers[header]('ijl'[level], sizes[level]);
    loops += `for (${text.replace('%', counter)}) `;
    number = `(${number}) * ${sizes[level]} + ${iteration}`;
    if (counter === '') outer.push('ijl'[level], `${'ijl'[level]}2`);
  }
  const chosen = shape.features.map((feature) => features[feature]);
  const column = (index) => chosen.map((feature) => feature[index]);
  const clauses = [
    ...column(1),
    shape.schedule && `schedule(${shape.schedule})`,
    depth > 1 ? `collapse(${depth})` : '',
  ];
  const loop = `${loops}{\nconst k = ${number};\n${column(2).join('\n')}\n}`;
  const body = `
    const two = 2, total = ${sizes.join(' * ')};
    ${[...column(0), ...outer].map((declaration) => `${shape.keyword} ${declaration};`).join('\n')}
    ${teams[shape.team](clauses.join(' '), loop)}
    print('${name}', n, ${[...column(3), ...outer].join(', ')});`;
  // A `var` in a block would be shared with every other case.
  return shape.topLevel && shape.keyword === 'let' && shape.levels.every(({ counter }) => counter !== 'var')
    ? `for (const n of SIZES) {${body}\n}`
    : `SIZES.forEach(function (n) {${body}\n});`;
}

/** One program, which prints a line for each shape and size. */
export function programOf(someShapes) {
  return `
    const SIZES = [0, 1, 5, 14];
    const range = (length) => Array.from({ length }, (_, k) => k);
    const print = (...values) => console.log(JSON.stringify(values, (_, v) => (typeof v === 'bigint' ? v + 'n' : v)));
    // omp declare reduction(append : omp_out = omp_out.concat(omp_in)) initializer(omp_priv = [])
    ${someShapes.map(functionOf).join('\n')}`;
}
