// The `parallel` case of programs/constructs.mjs, with the same arguments.
import { sharedArray, withPool } from './pool.js';

const ITERATIONS = 64;

export default function addIndices({ cells, from, to }) {
  for (let i = from; i < to; i++) cells[i] += i;
}

async function parallel(split, repetitions) {
  const cells = sharedArray(Float64Array, ITERATIONS);
  for (let repetition = 0; repetition < repetitions; repetition++) {
    await split(ITERATIONS, (from, to) => ({ cells, from, to }));
  }
  return cells.reduce((total, cell) => total + cell, 0);
}

await withPool(import.meta.url, async (split) => {
  const repetitions = Number(process.argv[3]);
  await parallel(split, Math.floor(repetitions / 2));
  const start = performance.now();
  const checksum = await parallel(split, repetitions);
  console.error(`each: ${((1000 * (performance.now() - start)) / repetitions).toFixed(4)} us`);
  console.log(checksum);
});
