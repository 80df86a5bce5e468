// Finds the pragmas among a file's comments, and joins their continued lines.
import type * as t from '@babel/types';
import type { Reporter } from '../diagnostics/diagnostic.js';
import { pragmaProblems } from '../diagnostics/source.js';
import { Fragment, type Locate } from './fragment.js';
import { isProse, readsAsClauses, readsAsDirective } from './prose.js';

export interface Pragma {
  /** What follows `omp`. Comment marks, backslashes and remarks are blanked, so that offsets hold. */
  body: Fragment;
  /** From the word `omp` to the end of the body. */
  loc: t.SourceLocation;
  comments: t.Comment[];
  /** The offset of the first code after the pragma. */
  next: number;
  /** Whether code stands before the pragma on its line. */
  trailsCode: boolean;
}

/** One line of a comment, without the comment's marks. */
interface Line {
  text: string;
  start: number;
  number: number;
  comment: t.Comment;
  /** Whether it is the first line of its comment that has any text. */
  opens: boolean;
}

const SENTINEL = /^(#\s*pragma\s+)?omp(?=\s|\\|$)/i;
/** Other tools' spellings, and slips of the hand. */
const WRONG_SENTINEL = /^(?:#?\s*pr[agm]{3,4}\s+(?:omp\b)?|[#@!$]*\s*(?:omp|opm|mop|0mp|ompp|omps)\s*[-:,._]?)\s*/i;
const LOOP = /(?:[\w$]+\s*:\s*)?for\b/y;

export function findPragmas(source: string, comments: t.Comment[], locate: Locate, reporter: Reporter): Pragma[] {
  const lines = comments.flatMap(linesOf);
  const next = codeAfter(source, comments);
  const trailing = trailingComments(source, comments);
  const pragmas: Pragma[] = [];
  const at = ({ start, text }: Line): Fragment => new Fragment(text, start, locate);
  const adjoins = (line: Line, below: Line | undefined): below is Line =>
    below?.number === line.number + 1 && next.get(below.comment) === next.get(line.comment);

  for (let i = 0; i < lines.length; i++) {
    const line = lines[i]!;
    const sentinel = SENTINEL.exec(line.text);
    const [wrong] = sentinel ?? WRONG_SENTINEL.exec(line.text) ?? [];
    if (wrong === undefined) continue;
    const text = withoutRemark(line.text).slice(wrong.length).trim();

    if (!line.opens && pragmas.at(-1)?.comments.at(-1) !== line.comment) {
      if (sentinel && readsAsDirective(text)) reporter.warn(at(line), pragmaProblems.buriedPragma());
      continue;
    }
    if (!sentinel) {
      if (readsAsDirective(text)) reporter.error(at(line), pragmaProblems.wrongSentinel(wrong.trim(), text));
      else if (/^omp[:,]/i.test(line.text)) reporter.warn(at(line), pragmaProblems.prose());
      continue;
    }

    const parts = [line];
    for (let last = line; ; last = lines[++i]!, parts.push(last)) {
      const below = lines[i + 1];
      const marked = last.text.endsWith('\\') || withoutRemark(last.text).endsWith('\\');
      if (below?.comment === last.comment ? marked || !SENTINEL.test(below.text) : marked && adjoins(last, below))
        continue;
      if (marked) reporter.error(at(last), pragmaProblems.danglingContinuation());
      else if (adjoins(last, below) && readsAsClauses(below.text))
        reporter.warn(at(below), pragmaProblems.missingContinuation());
      break;
    }

    const body = new Fragment(join(source, parts), line.start, locate).slice(0);
    const { comment } = parts.at(-1)!;
    LOOP.lastIndex = next.get(comment)!;
    if (sentinel[1] === undefined && isProse(body.text, LOOP.test(source))) {
      reporter.warn(at(line), pragmaProblems.prose());
      continue;
    }
    pragmas.push({
      body,
      loc: locate(line.start + wrong.length - 'omp'.length, body.start + body.text.length),
      comments: parts.map((part) => part.comment),
      next: next.get(comment)!,
      trailsCode: trailing.has(line.comment),
    });
  }
  return pragmas;
}

function linesOf(comment: t.Comment): Line[] {
  const lines: Line[] = [];
  const isBlock = comment.type === 'CommentBlock';
  let start = comment.end! - comment.value.length - (isBlock ? 2 : 0);
  // Zero-width spaces come with text that was pasted from a web page.
  const pieces = comment.value.replace(/[\u200b\u2060]/g, ' ').split(/(\r\n|[\n\r\u2028\u2029])/);
  pieces.forEach((piece, index) => {
    if (index % 2 === 0) {
      // A `*` before a colon is the operator of a reduction that was broken over two lines.
      const [marks] = (isBlock ? /^\s*(?:\*+(?!\s*:))?\s*/ : /^\/*\s*/).exec(piece)!;
      const text = (isBlock && index === pieces.length - 1 ? piece.replace(/(?<!\*)\*+$/, '') : piece)
        .slice(marks.length)
        .trimEnd();
      const number = comment.loc!.start.line + index / 2;
      if (text) lines.push({ text, start: start + marks.length, number, comment, opens: lines.length === 0 });
    }
    start += piece.length;
  });
  return lines;
}

function withoutRemark(text: string): string {
  const remark = [...text.matchAll(/"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|`[^`]*`?|\/\//g)].find(
    ([token]) => token === '//',
  );
  return text.slice(0, remark?.index).trimEnd();
}

/** The source from the first line to the last, with all but the pragma's own words blanked. */
function join(source: string, lines: Line[]): string {
  const blank = (text: string): string => text.replace(/./g, ' ');
  let end = lines[0]!.start;
  let joined = '';
  for (const line of lines) {
    const text = withoutRemark(line.text).replace(/\\$/, '').replace(SENTINEL, blank);
    joined += blank(source.slice(end, line.start)) + text;
    end = line.start + text.length;
  }
  return joined;
}

/** For each comment, the offset of the first code after it. */
function codeAfter(source: string, comments: t.Comment[]): Map<t.Comment, number> {
  // Code without semicolons puts one before a statement that starts with a bracket. It ends the statement above.
  const gap = /\s*(?:;[ \t]*(?=[[(`]))?/y;
  const offsets = new Map<t.Comment, number>();
  for (let i = comments.length - 1; i >= 0; i--) {
    const following = comments[i + 1];
    gap.lastIndex = comments[i]!.end!;
    gap.test(source);
    offsets.set(comments[i]!, following?.start === gap.lastIndex ? offsets.get(following)! : gap.lastIndex);
  }
  return offsets;
}

/** The comments that have code before them on their first line. */
function trailingComments(source: string, comments: t.Comment[]): Set<t.Comment> {
  const trailing = new Set<t.Comment>();
  comments.forEach((comment, i) => {
    const previous = comments[i - 1];
    const lineStart = comment.start! - comment.loc!.start.column;
    const sharesLine = previous !== undefined && previous.end! > lineStart;
    const afterCode = /\S/.test(source.slice(sharesLine ? previous.end : lineStart, comment.start));
    if (afterCode || (sharesLine && previous.start! >= lineStart && trailing.has(previous))) trailing.add(comment);
  });
  return trailing;
}
