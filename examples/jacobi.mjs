// Heat spreading through a square plate whose top edge is held at 100 degrees, by Jacobi iteration.
//
//   node jacobi.mjs [cells per side] [sweeps]

const EDGE_TEMPERATURE = 100;

function relax(n, sweeps) {
  let grid = new Float64Array(n * n);
  let next = new Float64Array(n * n);
  // omp sharable(grid, next)
  grid.fill(EDGE_TEMPERATURE, 0, n);
  next.fill(EDGE_TEMPERATURE, 0, n);

  let change = 0;
  for (let sweep = 0; sweep < sweeps; sweep++) {
    change = 0;
    // omp parallel for reduction(max: change)
    for (let i = 1; i < n - 1; i++) {
      for (let j = 1; j < n - 1; j++) {
        const at = i * n + j;
        next[at] = 0.25 * (grid[at - 1] + grid[at + 1] + grid[at - n] + grid[at + n]);
        change = Math.max(change, Math.abs(next[at] - grid[at]));
      }
    }
    [grid, next] = [next, grid];
  }
  return { grid, change };
}

function report({ grid, change }) {
  const heat = grid.reduce((total, temperature) => total + temperature, 0);
  console.log(`total heat ${heat.toFixed(4)}, last change ${change.toFixed(8)}`);
}

function main() {
  const n = Number(process.argv[2] ?? 1000);
  const sweeps = Number(process.argv[3] ?? 400);

  relax(32, 2); // Starts the threads before the clock.
  const start = performance.now();
  const plate = relax(n, sweeps);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(plate);
}

main();
