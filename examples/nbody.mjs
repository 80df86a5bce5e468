// A cloud of bodies that collapses under its own gravity, with the force summed over all pairs.
//
//   node nbody.mjs [bodies] [steps]

const TIME_STEP = 0.01;
// Added to every squared distance: it bounds the force in close encounters, and makes a body's pull on itself zero.
const SOFTENING = 0.01;

/** Bodies at rest, scattered through the unit cube, with a total mass of about 1. */
function createBodies(count) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return {
    x: Float64Array.from({ length: count }, random),
    y: Float64Array.from({ length: count }, random),
    z: Float64Array.from({ length: count }, random),
    mass: Float64Array.from({ length: count }, () => (0.5 + random()) / count),
    vx: new Float64Array(count),
    vy: new Float64Array(count),
    vz: new Float64Array(count),
  };
}

function accelerate({ x, y, z, mass, vx, vy, vz }) {
  const count = mass.length;
  // omp parallel for
  for (let i = 0; i < count; i++) {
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

function move({ x, y, z, vx, vy, vz }) {
  for (let i = 0; i < x.length; i++) {
    x[i] += TIME_STEP * vx[i];
    y[i] += TIME_STEP * vy[i];
    z[i] += TIME_STEP * vz[i];
  }
}

function simulate(bodies, steps) {
  for (let step = 0; step < steps; step++) {
    accelerate(bodies);
    move(bodies);
  }
}

function report({ mass, vx, vy, vz }) {
  const energy = mass.reduce((total, m, i) => total + 0.5 * m * (vx[i] * vx[i] + vy[i] * vy[i] + vz[i] * vz[i]), 0);
  console.log(`kinetic energy ${energy.toFixed(12)}`);
}

function main() {
  const bodies = createBodies(Number(process.argv[2] ?? 4000));
  const steps = Number(process.argv[3] ?? 20);

  simulate(createBodies(32), 1); // Starts the threads before the clock.
  const start = performance.now();
  simulate(bodies, steps);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(bodies);
}

main();
