// Which constructs may stand in which, and that control leaves each only at its end.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import type { Reporter } from '../../diagnostics/diagnostic.js';
import { constructProblems } from '../../diagnostics/regions.js';
import type { Leaf } from '../../parser/directive.js';
import { isWithin } from '../variables.js';
import type { Module } from './collect.js';
import { ancestorsOf, has, nameOf, type Construct } from './construct.js';

const workSharing: Leaf[] = ['for', 'sections', 'single'];
const partOfTeam: Leaf[] = [...workSharing, 'master', 'critical', 'ordered'];

/** The constructs in which a directive cannot stand unless a `parallel` lies between. */
const forbiddenIn: Partial<Record<Leaf, Leaf[]>> = {
  for: partOfTeam,
  sections: partOfTeam,
  single: partOfTeam,
  barrier: partOfTeam,
  master: workSharing,
  ordered: ['critical', 'ordered'],
};

const declarations: Leaf[] = ['sharable', 'declare reduction'];

export function checkNesting(construct: Construct, reporter: Reporter): void {
  const { directive } = construct;
  const leaf = directive.leaves[0]!;
  const ancestors = ancestorsOf(construct);
  if (ancestors.length === 0 || declarations.includes(leaf)) return;
  if (leaf === 'threadprivate') return reporter.error(directive, constructProblems.declarationInRegion(leaf));

  const region = ancestors.findIndex((outer) => has(outer, 'parallel'));
  const close = region < 0 ? ancestors : ancestors.slice(0, region + 1);
  const allowedInSimd =
    leaf === 'simd' || leaf === 'atomic' || (leaf === 'ordered' && close.some((outer) => has(outer, 'for')));
  const offender =
    close.find((outer) => forbiddenIn[leaf]?.some((forbidden) => has(outer, forbidden))) ??
    close.find((outer) => has(outer, 'atomic') || (has(outer, 'simd') && !allowedInSimd));
  if (offender) return reporter.error(directive, constructProblems.badNesting(nameOf(construct), nameOf(offender)));

  if (
    leaf === 'critical' &&
    ancestors.some((outer) => has(outer, 'critical') && outer.directive.name === directive.name)
  ) {
    reporter.error(directive, constructProblems.sameCritical());
  }
  const binds = close.find((outer) => has(outer, 'parallel') || workSharing.some((each) => has(outer, each)));
  if (leaf === 'ordered' && binds && !binds.directive.clauses.ordered)
    reporter.error(directive, constructProblems.strayOrdered());
}

/** A thread may skip the rest of these, as it leaves nobody waiting. */
const mayContinueFrom: Leaf[] = ['critical', 'master', 'ordered'];

export function checkJumps({ hazards }: Module, reporter: Reporter): void {
  for (const { path, construct } of hazards) {
    const { node } = path;
    if (t.isWithStatement(node) || t.isIdentifier(node)) {
      reporter.error(node, constructProblems.dynamicScope(t.isIdentifier(node) ? '`eval`' : '`with`'));
      continue;
    }
    if (precedesFork(path, construct)) continue;
    const keyword = t.isForOfStatement(node) ? 'await' : /^[A-Z][a-z]+/.exec(node.type)![0].toLowerCase();
    const target = t.isBreakStatement(node) || t.isContinueStatement(node) ? targetOf(path, node) : undefined;
    const left = [construct, ...ancestorsOf(construct)].find((outer) => !target || leaves(outer, target, keyword));
    if (left) reporter.error(node, constructProblems.jump(keyword, nameOf(left)));
  }
}

/** The start of a `parallel for`'s header is evaluated by sequential code, which may `await` and `yield`. */
function precedesFork(path: NodePath, construct: Construct): boolean {
  const [level] = construct.levels;
  const start = level?.kind === 'elements' ? level.loop.right : level?.loop.init;
  return has(construct, 'parallel') && !construct.parent && Boolean(start && isWithin(path, start));
}

function leaves(construct: Construct, target: NodePath, keyword: string): boolean {
  if (!isWithin(target, construct.body!)) {
    return keyword === 'break' || !construct.directive.leaves.every((leaf) => mayContinueFrom.includes(leaf));
  }
  const level = construct.levels.findIndex(({ loop }) => loop === target.node);
  return level >= 0 && (keyword === 'break' || level < construct.levels.length - 1);
}

function targetOf(path: NodePath, jump: t.BreakStatement | t.ContinueStatement): NodePath {
  let target = path.findParent((outer) =>
    jump.label
      ? outer.isLabeledStatement() && outer.node.label.name === jump.label.name
      : outer.isLoop() || (outer.isSwitchStatement() && t.isBreakStatement(jump)),
  )!;
  while (target.isLabeledStatement()) target = target.get('body');
  return target;
}
