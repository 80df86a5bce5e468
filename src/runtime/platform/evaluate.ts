import { runInThisContext } from 'node:vm';

/** Evaluates a script so that stack traces show it as `file`, starting at `line`. */
export function evaluate(text: string, file: string, line: number): unknown {
  return runInThisContext(text, { filename: file, lineOffset: line - 1 });
}
