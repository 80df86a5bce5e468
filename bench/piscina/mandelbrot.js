import { importExample } from './example.js';
import { MANY_TASKS, sharedArray, timeKernel, withPool } from './pool.js';

const { LEFT, TOP, SPAN, escapeTime, report } = await importExample('mandelbrot');

export default function renderRows({ image, size, from, to }) {
  for (let row = from; row < to; row++) {
    for (let column = 0; column < size; column++) {
      image[row * size + column] = escapeTime(LEFT + (SPAN * column) / size, TOP + (SPAN * row) / size);
    }
  }
}

async function render(split, size) {
  const image = sharedArray(Uint16Array, size * size);
  await split(size, (from, to) => ({ image, size, from, to }), MANY_TASKS);
  return image;
}

await withPool(import.meta.url, async (split) => {
  await render(split, 32);
  report(await timeKernel(() => render(split, Number(process.argv[2]))));
});
