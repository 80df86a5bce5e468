// The cost of one construct, repeated around next to no work.
//
//   node constructs.mjs parallel|barrier|critical|reduction repetitions

const ITERATIONS = 64;

function parallel(repetitions) {
  // omp sharable
  const cells = new Float64Array(ITERATIONS);
  for (let repetition = 0; repetition < repetitions; repetition++) {
    // omp parallel for
    for (let i = 0; i < ITERATIONS; i++) cells[i] += i;
  }
  return cells.reduce((total, cell) => total + cell, 0);
}

function barrier(repetitions) {
  let passed = 0;
  // omp parallel reduction(max: passed)
  for (let repetition = 1; repetition <= repetitions; repetition++) {
    // omp barrier
    passed = Math.max(passed, repetition);
  }
  return passed;
}

function critical(repetitions) {
  let count = 0;
  // omp parallel for
  for (let repetition = 0; repetition < repetitions; repetition++) {
    // omp critical
    count++;
  }
  return count;
}

function reduction(repetitions) {
  let sum = 0;
  for (let repetition = 0; repetition < repetitions; repetition++) {
    // omp parallel for reduction(+: sum)
    for (let i = 0; i < ITERATIONS; i++) sum += i;
  }
  return sum;
}

const construct = { parallel, barrier, critical, reduction }[process.argv[2]];
const repetitions = Number(process.argv[3]);

construct(Math.floor(repetitions / 2));
const start = performance.now();
const checksum = construct(repetitions);
console.error(`each: ${((1000 * (performance.now() - start)) / repetitions).toFixed(4)} us`);
console.log(checksum);
