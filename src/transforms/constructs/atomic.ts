// `atomic`. Only the access to the place is atomic, so whatever else may take time is evaluated first.
import * as t from '@babel/types';
import type { Construct } from '../../analysis/constructs/construct.js';
import { childrenOf } from '../../babel.js';
import { someNode } from '../../analysis/variables.js';
import { become, statements, text } from '../syntax.js';
import type { Lowering } from './lowering.js';

export function lowerAtomic(construct: Construct, lowering: Lowering): t.Statement[] {
  const body = construct.body!;
  const places = new Set<t.Node>(construct.atomic!.places);
  const [place] = construct.atomic!.places;
  const before: t.Statement[] = [];
  const operands: t.Expression[] = [lowering.site(construct), text(construct.directive.clauses.atomic ?? 'update')];

  if (t.isMemberExpression(place) && !t.isSuper(place.object)) {
    const object = lowering.once(place.object, 'target', before);
    const key = place.computed ? lowering.once(place.property as t.Expression, 'key', before) : undefined;
    for (const mention of places) Object.assign(mention, { object: object() }, key && { property: key() });
    if (key) operands.push(object(), key());
  }

  // In `{ v = x; x = f(v); }` the captured value stands for the place.
  const [first, second] = t.isBlockStatement(body) ? (body.body as t.ExpressionStatement[]) : [];
  const captured = second && t.isAssignmentExpression(first!.expression) ? first!.expression.left : undefined;
  const holdsPlace = (root: t.Node): boolean =>
    someNode(root, (node) => places.has(node) || (captured !== undefined && t.isNodesEquivalent(node, captured)));
  function hoistCalls(node: t.Node): void {
    if (
      places.has(node) ||
      t.isFunction(node) ||
      !someNode(node, (each) => t.isCallExpression(each) || t.isNewExpression(each))
    )
      return;
    if (t.isExpression(node) && !holdsPlace(node) && !t.isMemberExpression(node))
      return become(node, lowering.once({ ...node }, 'operand', before)());
    // What may not be evaluated at all stays where it is.
    const conditional =
      t.isLogicalExpression(node) ||
      t.isConditionalExpression(node) ||
      (t.isAssignmentExpression(node) && node.operator.length === 3 && /[&|?]/.test(node.operator));
    if (!conditional) childrenOf(node).forEach(hoistCalls);
  }
  hoistCalls(body);

  const leave = t.blockStatement(statements`${lowering.omp}.leaveAtomic();`);
  return [
    ...before,
    ...statements`${lowering.omp}.enterAtomic(${operands});`,
    t.tryStatement(t.toBlock(body), null, leave),
  ];
}
