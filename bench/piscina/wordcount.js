import { importExample } from './example.js';
import { timeKernel, withPool } from './pool.js';

const { addCounts, countWords, sampleText, report } = await importExample('wordcount');

export default countWords;

async function countInPool(split, lines) {
  const parts = await split(lines.length, (from, to) => lines.slice(from, to));
  return parts.reduce(addCounts);
}

await withPool(import.meta.url, async (split) => {
  const lines = sampleText(Number(process.argv[2]));
  await countInPool(split, lines.slice(0, 32));
  report(await timeKernel(() => countInPool(split, lines)));
});
