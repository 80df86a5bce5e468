// Stamps: where a closure is made, the runtime is told which code it is and how to reach its captures.
import * as t from '@babel/types';
import { takesExtraWitness, witnessOf } from '../../analysis/closures/askable.js';
import type { Closure } from '../../analysis/closures/captures.js';
import { someNode, staticKey } from '../../analysis/variables.js';
import { expression, field, literal, statement, text } from '../syntax.js';
import { offer } from './mentions.js';
import type { Rewriter } from './rewriter.js';

export function describe(rewriter: Rewriter, { index, captures }: Closure, parameters: string[] = []): t.Expression {
  const offers = [...captures].map((capture) => offer(rewriter, capture));
  return t.arrowFunctionExpression(
    parameters.map((name) => t.identifier(name)),
    t.arrayExpression([t.identifier(rewriter.shared.names.fixed.unit), literal(index), ...offers]),
  );
}

/** What makes a closure describe itself when asked: its first statement, and perhaps a parameter to test. */
export function answerOf(rewriter: Rewriter, node: t.Function): { statements: t.Statement[]; params: t.Pattern[] } {
  const closure = rewriter.facts.closures.get(node);
  // The runtime stamps the root of a text.
  if (!closure?.askable || closure === rewriter.root) return { statements: [], params: [] };
  const extra = takesExtraWitness(node) ? t.identifier(rewriter.shared.names.fixed.probe) : undefined;
  const witness = extra ?? witnessOf(node);
  const asking = expression`${rewriter.omp}.ompcAsking`;
  const isLikely = (name: string): t.Expression =>
    witness === node.params[0] ? expression`${name} === void 0` : expression`typeof ${name} === 'function'`;
  const test = witness ? t.logicalExpression('&&', isLikely(witness.name), asking) : asking;
  return {
    statements: [t.ifStatement(test, t.returnStatement(describe(rewriter, closure)))],
    params: extra ? [t.assignmentPattern(extra, t.numericLiteral(0))] : [],
  };
}

function needingStamp({ facts }: Rewriter, node: t.Node | null | undefined): Closure | undefined {
  const closure = node ? facts.closures.get(node) : undefined;
  return closure?.index === undefined || closure.askable ? undefined : closure;
}

function stamp(rewriter: Rewriter, target: t.Expression | string, closure: Closure): t.Expression {
  return expression`${rewriter.omp}.stamp(${target}, ${describe(rewriter, closure)})`;
}

/** The name that an anonymous function or class takes from where it stands, unless that is a computed key. */
export function inferredName({ path: { parent, key } }: Closure): string | undefined {
  if (t.isExportDefaultDeclaration(parent)) return 'default';
  if (t.isClassPrivateProperty(parent)) return `#${parent.key.id.name}`;
  if (t.isProperty(parent) && key === 'value')
    return t.isNumericLiteral(parent.key) ? String(parent.key.value) : staticKey(parent.key, parent.computed);
  const assigns = t.isAssignmentExpression(parent) && ['=', '&&=', '||=', '??='].includes(parent.operator);
  const target = t.isVariableDeclarator(parent)
    ? parent.id
    : assigns || t.isAssignmentPattern(parent)
      ? parent.left
      : undefined;
  return t.isIdentifier(target) ? target.name : undefined;
}

/** `{ name: … }.name`, which gives a function the name that standing in a call would lose. */
function viaObject(member: t.ObjectMember): t.Expression {
  const { key, computed } = member;
  return t.memberExpression(
    t.objectExpression([member]),
    t.cloneNode(key as t.Expression, true, true),
    computed || !t.isIdentifier(key),
  );
}

export function stampExpression(
  rewriter: Rewriter,
  original: t.FunctionExpression | t.ArrowFunctionExpression,
  fn: t.Expression,
): t.Expression {
  const closure = rewriter.facts.closures.get(original);
  if (!closure || rewriter.stampedLater.has(original)) return fn;
  const name = t.isFunctionExpression(original) && original.id ? undefined : inferredName(closure);
  const named = (): t.Expression => (name === undefined ? fn : viaObject(field(name, fn)));
  if (needingStamp(rewriter, original)) return stamp(rewriter, named(), closure);
  // Travelling text may have turned the variable that named the function into a cell.
  return rewriter.root && closure.path.key === 'right' ? named() : fn;
}

/** Rewrites a list of statements. Function declarations are stamped first, as they can be called from the start. */
export function stampDeclarations(
  rewriter: Rewriter,
  list: t.Statement[],
  rewrite: (statement: t.Statement) => t.Statement,
): t.Statement[] {
  const hoisted = new Map<string, t.Statement>();
  const rewritten = list.flatMap((original): t.Statement | t.Statement[] => {
    const declaration =
      t.isExportNamedDeclaration(original) || t.isExportDefaultDeclaration(original) ? original.declaration : original;
    const only =
      t.isVariableDeclaration(declaration) && declaration.declarations.length === 1
        ? declaration.declarations[0]
        : undefined;
    const constant = only && t.isIdentifier(only.id) && t.isFunction(only.init) && needingStamp(rewriter, only.init);
    if (constant) {
      rewriter.stampedLater.add(only.init!);
      return [rewrite(original), t.expressionStatement(stamp(rewriter, (only.id as t.Identifier).name, constant))];
    }

    const result = rewrite(original);
    // Of two declarations with one name, the later wins.
    if (t.isFunctionDeclaration(declaration) && declaration.id) hoisted.delete(declaration.id.name);
    const closure = t.isFunctionDeclaration(declaration) && needingStamp(rewriter, declaration);
    if (!closure) return result;
    const name = declaration.id?.name ?? rewriter.shared.names.fresh('default');
    if (!declaration.id)
      ((result as t.ExportDefaultDeclaration).declaration as t.FunctionDeclaration).id = t.identifier(name);
    const target = declaration.id ? name : expression`${rewriter.omp}.named(${name}, 'default')`;
    hoisted.set(name, statement`${stamp(rewriter, target, closure)};`);
    return result;
  });
  return hoisted.size > 0 ? [...hoisted.values(), ...rewritten] : rewritten;
}

/** A method, or a function under a computed key, becomes a property whose value is stamped. What must stay in place is stamped after. */
export function rewriteObject(rewriter: Rewriter, node: t.ObjectExpression): t.Expression {
  return rewriter.withTemporaries((take) => {
    const stampsAfter: ((object: t.Expression) => t.Expression)[] = [];
    const properties = node.properties.map((property): t.ObjectExpression['properties'][number] => {
      if (t.isSpreadElement(property)) return rewriter.visit(property, node);
      const method = t.isObjectMethod(property);
      const anonymous =
        !method && property.computed && t.isFunction(property.value) && !('id' in property.value && property.value.id);
      const closure = needingStamp(rewriter, method ? property : anonymous ? property.value : undefined);
      if (!closure) return rewriter.visit(property, node);

      const saved = property.computed ? take() : undefined;
      const key = saved ? expression`${saved} = ${rewriter.visit(property.key, property)}` : property.key;
      const keyValue = (): t.Expression =>
        saved ? t.identifier(saved) : t.isIdentifier(key) ? text(key.name) : t.cloneNode(key as t.Expression);
      const member = method
        ? rewriter.function(property)
        : { ...property, value: rewriter.function(property.value as t.ArrowFunctionExpression) };
      // Moving a method that says `super` would change what that means.
      if (method && (property.kind !== 'method' || someNode(property, t.isSuper))) {
        stampsAfter.push(
          (object) =>
            expression`${rewriter.omp}.stampMember(${object}, ${keyValue()}, ${text(property.kind)}, ${describe(rewriter, closure, [rewriter.shared.names.fixed.home])})`,
        );
        return { ...member, key } as t.ObjectMethod;
      }
      if (staticKey(property.key, property.computed) === '__proto__') return { ...member, key } as t.ObjectMember;
      const moved = {
        ...member,
        key: saved ? t.identifier(saved) : key,
        leadingComments: null,
        trailingComments: null,
      } as t.ObjectMember;
      return t.inheritsComments(
        t.objectProperty(key as t.Expression, stamp(rewriter, viaObject(moved), closure), property.computed),
        property,
      );
    });
    return stampsAfter.reduce<t.Expression>((object, stampMember) => stampMember(object), { ...node, properties });
  });
}
