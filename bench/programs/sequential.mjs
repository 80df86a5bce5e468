// The speed of code outside regions. A region calls each workload first, so the compiler must assume that all of its
// functions, classes and closures travel.
//
//   node sequential.mjs numeric|classes|closures repetitions

const SIZE = 100_000;
let modulus = 1009;

function smooth(from, to) {
  for (let i = 1; i < from.length - 1; i++) to[i] = (from[i - 1] + 2 * from[i] + from[i + 1]) / 4;
}

function numeric(seed) {
  const a = new Float64Array(SIZE / 10);
  const b = new Float64Array(SIZE / 10);
  for (let i = 0; i < a.length; i++) a[i] = (i * i + seed) % modulus;
  for (let pass = 0; pass < 100; pass++) {
    smooth(a, b);
    smooth(b, a);
  }
  return Math.round(a[a.length / 2]);
}

class Shape {
  #scale;

  constructor(scale) {
    this.#scale = scale;
  }

  get area() {
    return this.#scale * this.unitArea();
  }
}

class Rectangle extends Shape {
  constructor(scale, corner) {
    super(scale);
    this.corner = corner;
  }

  unitArea() {
    return this.corner.x * this.corner.y;
  }
}

class Square extends Shape {
  side = 3;

  unitArea() {
    return this.side * this.side;
  }
}

function classes(seed) {
  const recent = Array.from({ length: 64 }, () => new Square(1));
  let total = 0;
  for (let i = 0; i < SIZE; i++) {
    total = (total + recent[i % 64].area) % modulus;
    recent[i % 64] = i % 3 === 0 ? new Square(seed) : new Rectangle(seed, { x: i % 7, y: i % 11 });
  }
  return total;
}

const adder = (amount) => (x) => x + amount;
const compose = (f, g) => (x) => g(f(x));

function counter(count) {
  return () => count++;
}

function closures(seed) {
  // Kept in an array so that the closures are really allocated, and not optimised away.
  const recent = Array.from({ length: 64 }, (_, i) => adder(i));
  let total = 0;
  for (let i = 0; i < SIZE; i++) {
    const next = counter(i);
    total = [1, 2, 3].reduce((sum, x) => sum + recent[i % 64](x), total) % modulus;
    recent[i % 64] = compose(adder(seed), (x) => x + next());
  }
  return total;
}

const workload = { numeric, classes, closures }[process.argv[2]];
const repetitions = Number(process.argv[3]);

let checksum = 0;
// omp parallel for reduction(+: checksum)
for (let seed = 0; seed < 2; seed++) checksum += workload(seed);

// A module variable that changes is the harder case for a compiler that shares it.
modulus = 1013;

const start = performance.now();
for (let seed = 0; seed < repetitions; seed++) checksum += workload(seed);
console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
console.log(checksum);
