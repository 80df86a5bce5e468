// Lloyd's k-means clustering, with every point an ordinary array of numbers.
//
//   node kmeans.mjs [points]

const DIMENSIONS = 16;
const CLUSTERS = 64;
const MAX_ROUNDS = 20;

function samplePoints(count) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const sources = Array.from({ length: CLUSTERS }, () => Array.from({ length: DIMENSIONS }, random));
  return Array.from({ length: count }, () => sources[Math.floor(random() * CLUSTERS)].map((x) => x + random() - 0.5));
}

function squaredDistance(a, b) {
  let sum = 0;
  for (let d = 0; d < a.length; d++) {
    const difference = a[d] - b[d];
    sum += difference * difference;
  }
  return sum;
}

function nearest(point, centres) {
  let best = 0;
  let bestDistance = Infinity;
  for (let c = 0; c < centres.length; c++) {
    const distance = squaredDistance(point, centres[c]);
    if (distance < bestDistance) {
      best = c;
      bestDistance = distance;
    }
  }
  return best;
}

/** Moves each centre to the mean of its points. One with no points stays where it is. */
function recentre(centres, points, labels) {
  const sums = centres.map(() => new Array(DIMENSIONS).fill(0));
  const sizes = centres.map(() => 0);
  for (let i = 0; i < points.length; i++) {
    const point = points[i];
    const sum = sums[labels[i]];
    for (let d = 0; d < DIMENSIONS; d++) sum[d] += point[d];
    sizes[labels[i]]++;
  }
  return sums.map((sum, c) => (sizes[c] === 0 ? centres[c] : sum.map((x) => x / sizes[c])));
}

function cluster(points) {
  const labels = points.map(() => -1);
  let centres = points.slice(0, CLUSTERS);

  for (let round = 0; round < MAX_ROUNDS; round++) {
    let moved = 0;
    // omp parallel for reduction(+: moved)
    for (let i = 0; i < points.length; i++) {
      const label = nearest(points[i], centres);
      if (label !== labels[i]) {
        labels[i] = label;
        moved++;
      }
    }
    if (moved === 0) break;
    centres = recentre(centres, points, labels);
  }
  return { centres, labels };
}

function report(points, { centres, labels }) {
  const inertia = points.reduce((total, point, i) => total + squaredDistance(point, centres[labels[i]]), 0);
  console.log(`${points.length} points in ${centres.length} clusters, inertia ${inertia.toFixed(6)}`);
}

function main() {
  const points = samplePoints(Number(process.argv[2] ?? 50_000));

  cluster(samplePoints(128)); // Starts the threads before the clock.
  const start = performance.now();
  const clustering = cluster(points);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(points, clustering);
}

main();
