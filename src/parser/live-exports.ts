// Exported variables of TypeScript that becomes CommonJS. Babel would turn each `x = …` into `exports.x = x = …`: a write
// to a shared object, even where `x` is private or a reduction. A getter leaves the assignments as they were written.
import * as t from '@babel/types';

/** Takes the `let` and `var` variables out of the module's exports, and returns the statements that export them. */
export function detachVariableExports(program: t.Program): t.Statement[] {
  const declaredBy = (node: t.Node | null | undefined): string[] =>
    t.isVariableDeclaration(node) && node.kind !== 'const' && !node.declare
      ? Object.keys(t.getBindingIdentifiers(node))
      : [];
  const variables = new Set(program.body.flatMap(declaredBy));
  const getters: t.Statement[] = [];

  program.body = program.body.flatMap((statement): t.Statement[] => {
    if (!t.isExportNamedDeclaration(statement)) return [statement];
    const names = declaredBy(statement.declaration);
    for (const name of names) {
      variables.add(name);
      getters.push(...getter(name, name));
    }
    // The empty export keeps the `__esModule` mark.
    return names.length > 0
      ? [t.inheritsComments(statement.declaration!, statement), t.exportNamedDeclaration()]
      : [statement];
  });

  for (const statement of program.body) {
    if (!t.isExportNamedDeclaration(statement) || statement.source || statement.exportKind === 'type') continue;
    statement.specifiers = statement.specifiers.filter((specifier) => {
      if (!t.isExportSpecifier(specifier) || specifier.exportKind === 'type' || !variables.has(specifier.local.name))
        return true;
      const { exported, local } = specifier;
      getters.push(...getter(t.isIdentifier(exported) ? exported.name : exported.value, local.name));
      return false;
    });
  }
  return getters;
}

/**
 * Node finds the exports of CommonJS by scanning its text. It sees the assignment, and would drop the name again on
 * seeing `Object.defineProperty` with a getter that later passes have changed.
 */
function getter(exported: string, local: string): t.Statement[] {
  const read = t.functionExpression(null, [], t.blockStatement([t.returnStatement(t.identifier(local))]));
  const descriptor = t.objectExpression([
    t.objectProperty(t.identifier('enumerable'), t.booleanLiteral(true)),
    t.objectProperty(t.identifier('get'), read),
  ]);
  const property = t.memberExpression(t.identifier('exports'), t.stringLiteral(exported), true);
  const define = t.memberExpression(t.identifier('Reflect'), t.identifier('defineProperty'));
  return [
    t.assignmentExpression('=', property, t.buildUndefinedNode()),
    t.callExpression(define, [t.identifier('exports'), t.stringLiteral(exported), descriptor]),
  ].map((expression) => t.expressionStatement(expression));
}
