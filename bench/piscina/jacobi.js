import { importExample } from './example.js';
import { sharedArray, timeKernel, withPool } from './pool.js';

const { EDGE_TEMPERATURE, report } = await importExample('jacobi');

export default function sweepRows({ grid, next, n, from, to }) {
  let change = 0;
  for (let i = from; i < to; i++) {
    for (let j = 1; j < n - 1; j++) {
      const at = i * n + j;
      next[at] = 0.25 * (grid[at - 1] + grid[at + 1] + grid[at - n] + grid[at + n]);
      change = Math.max(change, Math.abs(next[at] - grid[at]));
    }
  }
  return change;
}

async function relax(split, n, sweeps) {
  let grid = sharedArray(Float64Array, n * n).fill(EDGE_TEMPERATURE, 0, n);
  let next = sharedArray(Float64Array, n * n).fill(EDGE_TEMPERATURE, 0, n);
  let change = 0;
  for (let sweep = 0; sweep < sweeps; sweep++) {
    change = Math.max(...(await split(n - 2, (from, to) => ({ grid, next, n, from: from + 1, to: to + 1 }))));
    [grid, next] = [next, grid];
  }
  return { grid, change };
}

await withPool(import.meta.url, async (split) => {
  const [n, sweeps] = process.argv.slice(2).map(Number);
  await relax(split, 32, 2);
  report(await timeKernel(() => relax(split, n, sweeps)));
});
