// Peak memory when every call of a region gets a new array and the event loop never turns.
//
//   node fresh-arrays.mjs seen-allocation|hidden-allocation arrays

const LENGTH = 2 ** 20;

function withSeenAllocation(seed) {
  const values = new Float64Array(LENGTH);
  // omp parallel for
  for (let i = 0; i < LENGTH; i++) values[i] = seed + i;
  return values[seed] + values[LENGTH - 1 - seed];
}

function withHiddenAllocation(seed) {
  // Stands for an array that uncompiled code made.
  const values = Reflect.construct(Float64Array, [LENGTH]);
  // omp parallel for
  for (let i = 0; i < LENGTH; i++) values[i] = seed + i;
  return values[seed] + values[LENGTH - 1 - seed];
}

const fill = process.argv[2] === 'seen-allocation' ? withSeenAllocation : withHiddenAllocation;
const arrays = Number(process.argv[3]);

let checksum = fill(0);
const start = performance.now();
for (let seed = 0; seed < arrays; seed++) checksum += fill(seed);
console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
console.error(`peak: ${(process.resourceUsage().maxRSS / 2 ** 10).toFixed(1)} MB`);
console.log(checksum);
