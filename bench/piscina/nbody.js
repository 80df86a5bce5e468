import { importExample } from './example.js';
import { sharedCopy, timeKernel, withPool } from './pool.js';

const { SOFTENING, TIME_STEP, createBodies, move, report } = await importExample('nbody');

export default function accelerate({ bodies: { x, y, z, mass, vx, vy, vz }, from, to }) {
  const count = mass.length;
  for (let i = from; i < to; i++) {
    let ax = 0;
    let ay = 0;
    let az = 0;
    for (let j = 0; j < count; j++) {
      const dx = x[j] - x[i];
      const dy = y[j] - y[i];
      const dz = z[j] - z[i];
      const squared = dx * dx + dy * dy + dz * dz + SOFTENING;
      const pull = mass[j] / (squared * Math.sqrt(squared));
      ax += pull * dx;
      ay += pull * dy;
      az += pull * dz;
    }
    vx[i] += TIME_STEP * ax;
    vy[i] += TIME_STEP * ay;
    vz[i] += TIME_STEP * az;
  }
}

function createSharedBodies(count) {
  return Object.fromEntries(Object.entries(createBodies(count)).map(([name, array]) => [name, sharedCopy(array)]));
}

async function simulate(split, bodies, steps) {
  for (let step = 0; step < steps; step++) {
    await split(bodies.mass.length, (from, to) => ({ bodies, from, to }));
    move(bodies);
  }
}

await withPool(import.meta.url, async (split) => {
  const [count, steps] = process.argv.slice(2).map(Number);
  const bodies = createSharedBodies(count);

  await simulate(split, createSharedBodies(32), 1);
  await timeKernel(() => simulate(split, bodies, steps));
  report(bodies);
});
