// From the names in a directive's lists to variables and declared reductions.
import type { Reporter } from '../../diagnostics/diagnostic.js';
import { variableProblems } from '../../diagnostics/regions.js';
import type { ListedName } from '../../parser/directive.js';
import { nearest } from '../../parser/near-miss.js';
import { activationOf, isWithin, type Variable } from '../variables.js';
import type { Module } from './collect.js';
import { headerVariables } from './loops.js';
import type { Construct } from './construct.js';

/** Returns nothing after an error, and for a variable that the construct declares itself, which is private anyway. */
export function resolveName(
  name: ListedName,
  clause: string,
  construct: Construct,
  module: Module,
  reporter: Reporter,
): Variable | undefined {
  const { scope } = construct.path;
  const variable = module.lookUp(scope, name.name);
  const { binding } = variable;
  if (!binding && !variable.uses.some(({ write }) => write) && !(clause === 'shared' && variable.uses.length > 0)) {
    const declaredInside = construct.uses.some((use) => use.declares && use.variable.name === name.name);
    if (declaredInside && clause === 'private') return undefined;
    const inHeader = construct.levels.some((level) =>
      headerVariables(level, module).some((each) => each.name === name.name),
    );
    if (inHeader && (clause === 'lastprivate' || clause === 'linear')) return undefined;
    return void reporter.error(
      name,
      variableProblems.unknown(name.name, nearest(name.name, Object.keys(scope.getAllBindings()))),
    );
  }
  if (clause === 'shared' || clause === 'flush' || clause === 'sharable') return variable;
  if (binding?.kind === 'module' && clause !== 'reduction')
    return void reporter.error(name, variableProblems.imported(name.name, clause));
  const lexical = binding?.kind === 'let' || binding?.kind === 'const';
  const later =
    lexical &&
    activationOf(binding.path).node === construct.activation &&
    (binding.path.node.start ?? 0) > construct.path.node.start!;
  return later ? void reporter.error(name, variableProblems.declaredLater(name.name)) : variable;
}

/** The innermost `declare reduction` of that name whose block holds the construct. */
export function findDeclaration(name: string, construct: Construct, declarations: Construct[]): Construct | undefined {
  const visible = declarations.filter(
    (each) => each.directive.name === name && isWithin(construct.path, each.path.parent),
  );
  const depth = ({ path }: Construct): number => path.getAncestry().length;
  return visible.sort((a, b) => depth(a) - depth(b)).at(-1);
}
