// Pieces of a pragma's text that remember where they stand in the source.
import type * as t from '@babel/types';
import type { Problem } from '../diagnostics/diagnostic.js';
import { pragmaProblems } from '../diagnostics/source.js';

export type Locate = (start: number, end: number) => t.SourceLocation;

/** Turns offsets into lines and columns as Babel counts them. A byte-order mark takes no column. */
export function locator(source: string): Locate {
  const lineStarts = [source.startsWith('\ufeff') ? 1 : 0];
  for (const match of source.matchAll(/\r\n|[\n\r\u2028\u2029]/g)) lineStarts.push(match.index + match[0].length);

  function position(index: number): t.SourceLocation['start'] {
    let [low, high] = [0, lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (lineStarts[middle]! <= index) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: index - lineStarts[low]!, index };
  }
  return (start, end) => ({ start: position(start), end: position(end) }) as t.SourceLocation;
}

/** Gives a node that Babel did not parse a place in the source. */
export function placed<Node extends t.Node>(node: Node, loc: t.SourceLocation): Node {
  return Object.assign(node, { start: loc.start.index, end: loc.end.index, loc });
}

/** Abandons the pragma that is being read. The pragmas after it are still read. */
export class PragmaError extends Error {
  constructor(
    readonly loc: t.SourceLocation,
    readonly problem: Problem,
  ) {
    super(problem.message);
  }
}

const STRING_OR_BRACKET = /"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|`(?:[^`\\]|\\.)*`?|[()[\]{},:]/g;

export class Fragment {
  constructor(
    readonly text: string,
    readonly start: number,
    readonly locate: Locate,
  ) {}

  get loc(): t.SourceLocation {
    return this.locate(this.start, this.start + this.text.length);
  }

  /** The text as a keyword, which may be written in any letter case. */
  get keyword(): string {
    return this.text.toLowerCase();
  }

  /** A part of the text, without the white space around it. */
  slice(from: number, to?: number): Fragment {
    const part = this.text.slice(from, to);
    const rest = part.trimStart();
    return new Fragment(rest.trimEnd(), this.start + from + part.length - rest.length, this.locate);
  }

  /** Splits at each separator that is outside brackets and strings. */
  split(separator: ',' | ':'): [Fragment, ...Fragment[]] {
    const ends = [...this.outermost()].filter((index) => this.text[index] === separator);
    return [this.slice(0, ends[0]), ...ends.map((end, i) => this.slice(end + 1, ends[i + 1]))];
  }

  /** Splits at the first separator that is outside brackets and strings, if there is one. */
  cut(separator: ',' | ':'): [Fragment, Fragment?] {
    const end = [...this.outermost()].find((index) => this.text[index] === separator);
    return end === undefined ? [this] : [this.slice(0, end), this.slice(end + 1)];
  }

  /** For a text that starts with a bracket: what is inside the pair, and what follows it. */
  unwrap(): [Fragment, Fragment] {
    const [end] = this.outermost();
    if (end === undefined || this.text[end] !== (this.text[0] === '(' ? ')' : ']')) {
      this.slice(0, 1).fail(pragmaProblems.unclosed(this.text[0]!));
    }
    return [this.slice(1, end), this.slice(end! + 1)];
  }

  fail(problem: Problem): never {
    throw new PragmaError(this.loc, problem);
  }

  /** The indices of the separators and closing brackets after which no bracket is open. */
  private *outermost(): Generator<number> {
    let depth = 0;
    for (const { 0: token, index } of this.text.matchAll(STRING_OR_BRACKET)) {
      if ('([{'.includes(token)) depth++;
      else if (')]}'.includes(token)) depth--;
      if (depth === 0 && token.length === 1) yield index;
    }
  }
}
