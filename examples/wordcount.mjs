// Counts the words of a generated text. Each thread fills a Map of its own, and a declared reduction merges them.
//
//   node wordcount.mjs [lines]

import { createHash } from 'node:crypto';

const SYLLABLES = [
  'ka',
  'lo',
  'mi',
  'ne',
  'ru',
  'sa',
  'ti',
  'vo',
  'ber',
  'dan',
  'gil',
  'hum',
  'ås',
  'pel',
  'wen',
  'zé',
];
const VOCABULARY = 20_000;
const WORDS_PER_LINE = 16;

/** Sentences in which, as in real text, a word's frequency falls in proportion to its rank. */
function sampleText(lineCount) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const spell = (rank) => [...rank.toString(16)].map((digit) => SYLLABLES[parseInt(digit, 16)]).join('');
  const words = Array.from({ length: VOCABULARY }, (_, rank) => spell(rank));

  return Array.from({ length: lineCount }, () => {
    const sentence = [];
    while (sentence.length < WORDS_PER_LINE) sentence.push(words[Math.floor(VOCABULARY ** random())]);
    sentence[0] = sentence[0].toUpperCase();
    return sentence.join(' ');
  });
}

// eslint-disable-next-line no-unused-vars -- only the pragma below calls it
function addCounts(total, part) {
  for (const [word, count] of part) total.set(word, (total.get(word) ?? 0) + count);
  return total;
}

// omp declare reduction(merge : omp_out = addCounts(omp_out, omp_in)) initializer(omp_priv = new Map())

function countWords(lines) {
  let counts = new Map();
  // omp parallel for reduction(merge: counts)
  for (const line of lines) {
    for (const word of line.toLowerCase().match(/\p{L}+/gu) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return counts;
}

function report(counts) {
  const ranking = [...counts].sort(([a, countA], [b, countB]) => countB - countA || (a < b ? -1 : 1));
  console.log(`${counts.size} different words, SHA-1 ${createHash('sha1').update(ranking.join()).digest('hex')}`);
  for (const [word, count] of ranking.slice(0, 5)) console.log(`${String(count).padStart(8)} ${word}`);
}

function main() {
  const lines = sampleText(Number(process.argv[2] ?? 500_000));

  countWords(lines.slice(0, 32)); // Starts the threads before the clock.
  const start = performance.now();
  const counts = countWords(lines);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(counts);
}

main();
