// The cost of a critical section that updates one entry of a shared Map. The same few entries are used at every size.
//
//   node map-entry.mjs objects sections

const BUSY_ENTRIES = 100;

/** Returns the milliseconds spent in the loop. Fork and join may follow the heap's size, so the clock is inside them. */
function recordVisits(pages, visits) {
  let elapsed;
  // omp parallel
  {
    // omp barrier
    const start = performance.now();
    // omp for
    for (let visit = 0; visit < visits; visit++) {
      const id = visit % BUSY_ENTRIES;
      // omp critical
      pages.get(id).visits++;
    }
    // omp master
    elapsed = performance.now() - start;
  }
  return elapsed;
}

const [objects, sections] = process.argv.slice(2).map(Number);
const pages = new Map(Array.from({ length: objects }, (_, id) => [id, { path: `/page/${id}`, visits: 0 }]));

recordVisits(pages, Math.floor(sections / 2));
console.error(`each: ${((1000 * recordVisits(pages, sections)) / sections).toFixed(4)} us`);
console.log([...pages].reduce((total, [id, page]) => total + (id + 1) * page.visits, 0));
