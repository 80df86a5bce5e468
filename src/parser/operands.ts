// Reads what stands between a clause's parentheses: expressions, names and keywords.
import { parseExpression, type ParserOptions } from '@babel/parser';
import * as t from '@babel/types';
import { pragmaProblems, sourceProblems } from '../diagnostics/source.js';
import type { ListedName, Operand } from './directive.js';
import { type Fragment, placed, PragmaError } from './fragment.js';
import { findTooDeep, MAX_DEPTH } from './limits.js';
import { nearest } from './near-miss.js';
import { isParseError, type ParseError, reasonOf } from './syntax.js';

export function readExpression(fragment: Fragment, syntax: ParserOptions): t.Expression {
  const { line, column, index } = fragment.loc.start;
  const refuse = (error: ParseError): never => {
    const offset = Math.max(index, error.loc.index);
    throw new PragmaError(fragment.locate(offset, offset), pragmaProblems.badExpression(reasonOf(error)));
  };

  let parsed;
  try {
    parsed = parseExpression(fragment.text, {
      ...syntax,
      startLine: line,
      startColumn: column,
      startIndex: index,
      attachComment: false,
      // The expression is parsed alone, without the class and the function around it.
      errorRecovery: true,
      allowSuperOutsideMethod: true,
      allowNewTargetOutsideFunction: true,
      allowAwaitOutsideFunction: true,
      allowYieldOutsideFunction: true,
    });
  } catch (error) {
    if (error instanceof RangeError) fragment.fail(sourceProblems.tooDeep(MAX_DEPTH));
    if (isParseError(error)) refuse(error);
    throw error;
  }
  const error = parsed.errors?.find(({ reasonCode }) => reasonCode !== 'InvalidPrivateFieldResolution');
  if (isParseError(error)) refuse(error);
  if (findTooDeep(parsed)) fragment.fail(sourceProblems.tooDeep(MAX_DEPTH));
  t.traverseFast(parsed, (node) => {
    if (t.isAwaitExpression(node) || t.isYieldExpression(node)) fragment.fail(pragmaProblems.suspendingExpression());
  });
  return parsed;
}

export function operandOf(expression: t.Expression): Operand {
  return placed(t.expressionStatement(expression), expression.loc!);
}

/** An expression that counts something. Only a literal can be checked before the program runs. */
export function readCount(fragment: Fragment, what: string, syntax: ParserOptions): t.Expression {
  const expression = readExpression(fragment, syntax);
  const negated = t.isUnaryExpression(expression, { operator: '-' });
  const value = negated ? expression.argument : expression;
  const valid = t.isNumericLiteral(value)
    ? !negated && Number.isSafeInteger(value.value) && value.value > 0
    : !t.isLiteral(value) && !t.isSequenceExpression(value);
  if (!valid) fragment.fail(pragmaProblems.notPositiveInteger(what, fragment.text));
  return expression;
}

export function readName(fragment: Fragment, clause: string): ListedName {
  if (!t.isValidIdentifier(fragment.text, false) || /^(?:this|null|true|false|super)$/.test(fragment.text)) {
    fragment.fail(pragmaProblems.notAName(fragment.text, clause));
  }
  return placed<ListedName>({ type: 'Identifier', name: fragment.text }, fragment.loc);
}

export function readNames(list: Fragment, clause: string): ListedName[] {
  return list.split(',').map((item) => readName(item, clause));
}

export function readKeyword<Keyword extends string>(
  fragment: Fragment,
  clause: string,
  known: readonly Keyword[],
): Keyword {
  return (
    known.find((keyword) => keyword === fragment.keyword) ??
    fragment.fail(pragmaProblems.unknownKeyword(fragment.text, clause, known, nearest(fragment.keyword, known)))
  );
}
