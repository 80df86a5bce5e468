// Piscina cannot send a task to a chosen worker, so each round's tasks carry their points again.
import { importExample } from './example.js';
import { MANY_TASKS, timeKernel, withPool } from './pool.js';

const { CLUSTERS, MAX_ROUNDS, nearest, recentre, samplePoints, report } = await importExample('kmeans');

export default function label({ points, centres }) {
  return points.map((point) => nearest(point, centres));
}

async function cluster(split, points) {
  let labels = points.map(() => -1);
  let centres = points.slice(0, CLUSTERS);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const parts = await split(points.length, (from, to) => ({ points: points.slice(from, to), centres }), MANY_TASKS);
    const nextLabels = [].concat(...parts);
    if (nextLabels.every((label, i) => label === labels[i])) break;
    labels = nextLabels;
    centres = recentre(centres, points, labels);
  }
  return { centres, labels };
}

await withPool(import.meta.url, async (split) => {
  const points = samplePoints(Number(process.argv[2]));
  await cluster(split, samplePoints(128));
  report(points, await timeKernel(() => cluster(split, points)));
});
