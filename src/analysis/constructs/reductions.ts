// Whether a construct's updates fit its reduction's operator, and how partial results must be joined.
import * as t from '@babel/types';
import { variableProblems } from '../../diagnostics/regions.js';
import { activationOf, someNode, type Use, type Variable } from '../variables.js';
import { has, type ReductionFacts } from './construct.js';
import type { Environment } from './environment.js';
import { families, readUpdate, type Update } from './updates.js';

/** On booleans the bitwise and the logical operators agree. */
const alike: Record<string, string | undefined> = { '&': '&&', '&&': '&', '|': '||', '||': '|' };

type Joining = Pick<ReductionFacts, 'combination' | 'modulus'>;

/** Checks the updates against a built-in operator. Returns how to join results, if the plain operator would not do. */
export function checkUpdates(variable: Variable, operator: string, environment: Environment): Joining {
  const { construct, context, flow, header, counters } = environment;
  const { module, reporter } = context;
  const family = families[operator]!;
  // The combiner is evaluated just after the loop's header, so it can use only what is visible there.
  const isInvariant = (root: t.Node): boolean =>
    !someNode(root, (node) => {
      const operand = module.useOf.get(node)?.variable;
      if (!operand) return false;
      return header.has(operand)
        ? counters.has(operand)
        : module.lookUp(construct.path.scope, operand.name) !== operand;
    });
  const read = (uses: Use[]): Update[] => uses.flatMap((use) => readUpdate(use, family, isInvariant) ?? []);
  const fits = (each: string): boolean => each in families && [family, alike[family]].includes(families[each]);

  const uses = construct.uses.filter((use) => use.variable === variable);
  const updates = read(uses);
  // One thread's `sum = part` is its contribution, but one iteration's discards those of all before it.
  const discards = has(construct, 'for') && flow.alwaysWritten.has(variable) && !flow.exposed.has(variable);
  for (const { at, operators, overwrites } of updates) {
    const constant = t.isAssignmentExpression(at) && t.isLiteral(at.right) && family in alike;
    const contradicts = overwrites ? discards && !constant : !operators.includes('?') && !operators.every(fits);
    if (contradicts) reporter.error(at, variableProblems.contradiction(variable.name, operator));
  }

  // Without updates of its own, the construct leaves them to the functions that it calls.
  const elsewhere =
    updates.length > 0 ? [] : variable.uses.filter(({ path }) => flow.callees.has(activationOf(path).node));
  return joiningOf([...updates, ...read(elsewhere).filter(({ operators }) => operators.every(fits))], family);
}

function joiningOf(updates: Update[], family: string): Joining {
  const { wraps = [], modulus } = updates.find((update) => update.wraps.length > 0) ?? {};
  const applied = updates.filter(({ operators }) => operators.length > 0);
  const prepends = applied.length > 0 && applied.every((update) => update.prepends);
  const imul = applied.some(({ operators }) => operators.includes('imul'));
  if ((wraps.length === 0 && !prepends && !imul) || !t.BINARY_OPERATORS.includes(family)) return {};
  return {
    ...(family === '*' && !imul && modulus && { modulus: t.cloneNode(modulus, true, true) }),
    combination(a, b) {
      const operands: [t.Expression, t.Expression] = prepends ? [b, a] : [a, b];
      const joined = imul
        ? t.callExpression(t.memberExpression(t.identifier('Math'), t.identifier('imul')), operands)
        : t.binaryExpression(family as '+', ...operands);
      return wraps.reduce<t.Expression>((value, wrap) => wrap(value), joined);
    },
  };
}

/** The clause that would make an update safe, such as `reduction(+:sum)`. */
export function suggestReduction(use: Use): string | undefined {
  const operators = readUpdate(use, undefined, () => true)?.operators ?? [];
  const family = families[operators[0] ?? ''];
  return family && operators.every((each) => families[each] === family)
    ? `reduction(${family}:${use.variable.name})`
    : undefined;
}
