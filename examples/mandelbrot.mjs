// Renders the Mandelbrot set and estimates its area.
//
//   node mandelbrot.mjs [pixels per side]

const LEFT = -2;
const TOP = -1.25;
const SPAN = 2.5;
const LIMIT = 1000;

function escapeTime(cx, cy) {
  let x = 0;
  let y = 0;
  let steps = 0;
  while (steps < LIMIT && x * x + y * y <= 4) {
    const nextX = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = nextX;
    steps++;
  }
  return steps;
}

function render(size) {
  const image = new Uint16Array(size * size);
  // Rows through the set take far longer than the rest, so each thread takes a new row when it is free.
  // omp parallel for schedule(dynamic)
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      image[row * size + column] = escapeTime(LEFT + (SPAN * column) / size, TOP + (SPAN * row) / size);
    }
  }
  return image;
}

function report(image) {
  let steps = 0;
  let inside = 0;
  for (let i = 0; i < image.length; i++) {
    steps += image[i];
    if (image[i] === LIMIT) inside++;
  }
  console.log(`${steps} steps, ${inside} pixels inside`);
  console.log(`area ${((SPAN * SPAN * inside) / image.length).toFixed(4)}`);
}

function main() {
  const size = Number(process.argv[2] ?? 1400);

  render(32); // Starts the threads before the clock.
  const start = performance.now();
  const image = render(size);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(image);
}

main();
