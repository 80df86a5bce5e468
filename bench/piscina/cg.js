// Only the matrix product goes to the pool: each of the vector operations takes less time than a round trip to it.
import { importExample } from './example.js';
import { sharedArray, sharedCopy, timeKernel, withPool } from './pool.js';

const { CLASSES, ITERATIONS, SOLVER_STEPS, buildMatrix, dot, report } = await importExample('cg');

export default function multiplyRows({ matrix: { starts, columns, values }, vector, product, from, to }) {
  for (let i = from; i < to; i++) {
    let sum = 0;
    for (let k = starts[i], end = starts[i + 1]; k < end; k++) sum += values[k] * vector[columns[k]];
    product[i] = sum;
  }
}

function addScaled(target, a, factor, b) {
  for (let i = 0; i < target.length; i++) target[i] = a[i] + factor * b[i];
}

async function solve(multiply, x) {
  const z = sharedArray(Float64Array, x.length);
  const r = x.slice();
  const p = sharedCopy(x);
  const q = sharedArray(Float64Array, x.length);

  let rho = dot(r, r);
  for (let step = 0; step < SOLVER_STEPS; step++) {
    await multiply(p, q);
    const alpha = rho / dot(p, q);
    addScaled(z, z, alpha, p);
    addScaled(r, r, -alpha, q);
    const nextRho = dot(r, r);
    addScaled(p, r, nextRho / rho, p);
    rho = nextRho;
  }

  await multiply(z, q);
  addScaled(r, x, -1, q);
  return { z, residual: Math.sqrt(dot(r, r)) };
}

async function estimateEigenvalue(multiply, { order, shift }, iterations) {
  const x = new Float64Array(order).fill(1);
  let estimate;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const { z, residual } = await solve(multiply, x);
    estimate = { zeta: shift + 1 / dot(x, z), residual };
    const norm = Math.sqrt(dot(z, z));
    for (let i = 0; i < order; i++) x[i] = z[i] / norm;
  }
  return estimate;
}

await withPool(import.meta.url, async (split) => {
  const name = process.argv[2];
  const { order, starts, columns, values } = buildMatrix(CLASSES[name]);
  const matrix = { starts: sharedCopy(starts), columns: sharedCopy(columns), values: sharedCopy(values) };
  const multiply = (vector, product) => split(order, (from, to) => ({ matrix, vector, product, from, to }));

  await estimateEigenvalue(multiply, CLASSES[name], 1);
  report(name, await timeKernel(() => estimateEigenvalue(multiply, CLASSES[name], ITERATIONS)));
});
