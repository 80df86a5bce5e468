/** @typedef {{ quantity: string, bound: string, value: number, met: boolean }} Target */

// Growth is measured over a tenfold input. The extra fifth allows for caches and noise; quadratic growth gives 100.
const LINEAR_GROWTH = 12;

export function atLeast(quantity, value, limit) {
  return { quantity, bound: `≥ ${limit}`, value, met: value >= limit };
}

export function atMost(quantity, value, limit) {
  return { quantity, bound: `≤ ${limit}`, value, met: value <= limit };
}

export function linearGrowth(small, large) {
  return [
    atMost('growth of time', large.kernel / small.kernel, LINEAR_GROWTH),
    atMost('growth of added memory', large.added / small.added, LINEAR_GROWTH),
  ];
}
