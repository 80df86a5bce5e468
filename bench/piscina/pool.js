// What the piscina versions have in common. Each is one module: its default export runs on the workers, and the
// function that it hands to `withPool` runs on the main thread.
import { Piscina } from 'piscina';

const THREADS = Number(process.env.OMP_NUM_THREADS ?? 2);

/** Enough tasks to balance uneven work and to overlap cloning with it, few enough to keep messages cheap. */
export const MANY_TASKS = 32 * THREADS;

/**
 * Calls `main(split)`, unless this is a worker. `split(length, makeTask, tasks)` cuts 0…length into ranges, runs
 * `makeTask(from, to)` of each on the pool, and resolves to the results in order.
 */
export async function withPool(filename, main) {
  if (Piscina.isWorkerThread) return;
  const pool = new Piscina({ filename, minThreads: THREADS, maxThreads: THREADS, idleTimeout: Infinity });
  await main((length, makeTask, tasks = THREADS) => {
    const boundary = (task) => Math.floor((task * length) / tasks);
    return Promise.all(Array.from({ length: tasks }, (_, k) => pool.run(makeTask(boundary(k), boundary(k + 1)))));
  });
  await pool.destroy();
}

export async function timeKernel(kernel) {
  const start = performance.now();
  const result = await kernel();
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  return result;
}

export function sharedArray(Type, length) {
  return new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
}

export function sharedCopy(array) {
  const copy = sharedArray(array.constructor, array.length);
  copy.set(array);
  return copy;
}
