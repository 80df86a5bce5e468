import { importExample } from './example.js';
import { sharedArray, sharedCopy, timeKernel, withPool } from './pool.js';

const { sampleMatrix, report } = await importExample('matmul');

export default function multiplyRows({ a, b, c, n, from, to }) {
  for (let i = from; i < to; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k];
      for (let j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
    }
  }
}

async function multiply(split, a, b, n) {
  const c = sharedArray(Float64Array, n * n);
  await split(n, (from, to) => ({ a, b, c, n, from, to }));
  return c;
}

await withPool(import.meta.url, async (split) => {
  const sharedMatrix = (n, period) => sharedCopy(sampleMatrix(n, period));
  const n = Number(process.argv[2]);
  const a = sharedMatrix(n, 11);
  const b = sharedMatrix(n, 7);

  await multiply(split, sharedMatrix(32, 11), sharedMatrix(32, 7), 32);
  report(await timeKernel(() => multiply(split, a, b, n)));
});
