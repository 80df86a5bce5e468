import { importExample } from './example.js';
import { timeKernel, withPool } from './pool.js';

const { CLASSES, MODULUS, MULTIPLIER, PAIRS_PER_BATCH, RINGS, multiplyMod, stateAfter, report } =
  await importExample('ep');

export default function tallyBatches({ from, to }) {
  let sumX = 0;
  let sumY = 0;
  const rings = new Float64Array(RINGS);
  for (let batch = from; batch < to; batch++) {
    let state = stateAfter(2 * batch * PAIRS_PER_BATCH);
    for (let pair = 0; pair < PAIRS_PER_BATCH; pair++) {
      state = multiplyMod(state, MULTIPLIER);
      const u = (2 * state) / MODULUS - 1;
      state = multiplyMod(state, MULTIPLIER);
      const v = (2 * state) / MODULUS - 1;

      const radiusSquared = u * u + v * v;
      if (radiusSquared > 1) continue;
      const scale = Math.sqrt((-2 * Math.log(radiusSquared)) / radiusSquared);
      const x = u * scale;
      const y = v * scale;
      rings[Math.floor(Math.max(Math.abs(x), Math.abs(y)))]++;
      sumX += x;
      sumY += y;
    }
  }
  return { sumX, sumY, rings };
}

async function tally(split, batches) {
  const parts = await split(batches, (from, to) => ({ from, to }));
  return parts.reduce((total, part) => ({
    sumX: total.sumX + part.sumX,
    sumY: total.sumY + part.sumY,
    rings: total.rings.map((count, ring) => count + part.rings[ring]),
  }));
}

await withPool(import.meta.url, async (split) => {
  const name = process.argv[2];
  await tally(split, 2);
  report(name, await timeKernel(() => tally(split, CLASSES[name].pairs / PAIRS_PER_BATCH)));
});
