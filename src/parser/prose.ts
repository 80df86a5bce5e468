// Tells a pragma, even a broken one, from prose that starts with "omp".
//
// The two mistakes differ in cost. Prose taken for a pragma is an error that rewording cures, but a pragma taken for
// prose can leave a race. So text that starts like a directive is a pragma unless it plainly goes on as a sentence.
import { nearest } from './near-miss.js';
import { clauseUsage, directiveNames, directives, isClause, leadingDirective, plannedClauses } from './table.js';

const vocabulary = [
  ...directiveNames.flatMap((name) => name.split(' ')),
  ...Object.keys(clauseUsage),
  ...plannedClauses,
];

const verbs = new Set(
  `is isn't are aren't was wasn't were weren't has have had do does doesn't don't did didn't can can't cannot could will
  won't would wouldn't should shouldn't must may might need needs make makes work works mean means require requires run
  runs use uses give gives take takes seem seems help helps cost costs go goes`.split(/\s+/),
);

const wordsOf = (text: string): string[] =>
  text
    .toLowerCase()
    .replaceAll('\u2019', "'")
    .match(/[\w']+/g) ?? [];
const isJargon = (word: string): boolean =>
  word.length <= 4 ? vocabulary.includes(word) : nearest(word, vocabulary) !== undefined;

/** "… is slow here", "… loops need a counter": a verb comes at once, and the sentence goes on after it. */
const continuesAsSentence = (rest: string[]): boolean =>
  rest
    .slice(0, -1)
    .slice(0, 2)
    .some((word) => verbs.has(word));

/** Whether a clause is written out with its parentheses. In prose, "if (" and "default (" have a space. */
function hasClause(text: string): boolean {
  return [...text.toLowerCase().matchAll(/\b(\w+)(\s*)\(/g)].some(
    ([, word = '', space]) => isClause(word) && !(space && ['if', 'default'].includes(word)),
  );
}

/** Judges the text after "omp". `beforeLoop` says whether the next statement is a `for` loop. */
export function isProse(text: string, beforeLoop: boolean): boolean {
  const words = wordsOf(text);
  const [first] = words;
  if (first === undefined) return true;

  const name = leadingDirective(words);
  const rest = words.slice(name?.split(' ').length ?? 1);
  if (continuesAsSentence(name ? rest : words) && !(name && hasClause(text))) return true;
  if (hasClause(text)) return false;

  const goesOnInJargon = rest[0] === undefined || isJargon(rest[0]) || /^\w+\s*\(/.test(text);
  if (name === 'for') return !goesOnInJargon && rest.length > 1 && !beforeLoop;
  if (name && directives.has(name)) return false;
  // Many refused directives are everyday words: "omp requires a build step", "omp error handling is below".
  if (name) return !goesOnInJargon && rest.length > 1;

  if (isClause(first) && rest.length === 0) return false;
  // Few English words are near a long directive, but many are near a short one: "faster", "simple", "or".
  if (nearest(first, [...directiveNames, 'declare'])) return !goesOnInJargon && first.length < 7;
  return !(/^\w+\(/.test(text) || (rest.length > 0 && rest.every(isJargon)));
}

/** Whether the text is an accepted directive and its clauses, with nothing else. */
export function readsAsDirective(text: string): boolean {
  const words = wordsOf(text.replace(/\(.*\)/, ' '));
  const name = leadingDirective(words);
  return name !== undefined && directives.has(name) && words.slice(name.split(' ').length).every(isClause);
}

/** Whether the text is nothing but clauses. A lone `if (…)` is more likely code that was commented out. */
export function readsAsClauses(text: string): boolean {
  const first = /^(\w+)\(.*\)[\s\\]*$/.exec(text)?.[1]?.toLowerCase();
  return first === undefined ? /^nowait$/i.test(text) : first !== 'if' && isClause(first);
}
