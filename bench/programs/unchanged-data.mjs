// Calls a region again and again on objects that nothing changes.
//
//   node unchanged-data.mjs objects calls

const [objects, calls] = process.argv.slice(2).map(Number);
const items = Array.from({ length: objects }, (_, id) => ({ name: `item ${id}`, price: id % 100 }));

let total = 0;
for (let call = 0; call < calls; call++) {
  // omp parallel for reduction(+: total)
  for (const item of items) if (item.price > call) total += item.name.length;
}
console.log(total);
