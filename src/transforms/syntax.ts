// Templates for generated code. A string put into one is an identifier.
import * as t from '@babel/types';
import { template } from '../babel.js';

const options = { allowSuperOutsideMethod: true, allowReturnOutsideFunction: true, preserveComments: false };

export type Piece = string | t.Node | t.Node[] | null;
type Tag<Result> = (text: TemplateStringsArray, ...pieces: Piece[]) => Result;

export const expression = template.expression(options).ast as Tag<t.Expression>;
export const statement = template.statement(options).ast as Tag<t.Statement>;
export const statements = template.statements(options).ast as Tag<t.Statement[]>;

export const text = t.stringLiteral;
export const literal = t.valueToNode as (value: unknown) => t.Expression;

/** An object literal without the fields that are undefined. */
export function record(fields: Record<string, t.Expression | undefined>): t.ObjectExpression {
  return t.objectExpression(Object.entries(fields).flatMap(([key, value]) => (value ? [field(key, value)] : [])));
}

export function field(key: string, value: t.Expression | t.Identifier): t.ObjectProperty {
  const shorthand = t.isIdentifier(value, { name: key });
  // Written plainly, this key would set the prototype.
  if (key === '__proto__' && !shorthand) return t.objectProperty(text(key), value, true);
  return t.objectProperty(t.isValidIdentifier(key, false) ? t.identifier(key) : text(key), value, false, shorthand);
}

/** Turns a node into another where it stands, keeping its comments. */
export function become(node: t.Node, replacement: t.Node): void {
  const { leadingComments, trailingComments, loc } = node;
  const content = { ...replacement };
  for (const key of Object.keys(node)) Reflect.deleteProperty(node, key);
  Object.assign(node, { loc }, content, { leadingComments, trailingComments });
}
