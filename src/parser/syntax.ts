// Parses a file with Babel, in the language and the module format that it is written in.
import { parse, type ParserOptions, type ParserPlugin } from '@babel/parser';
import * as t from '@babel/types';
import type { Problem, Reporter } from '../diagnostics/diagnostic.js';
import { sourceProblems } from '../diagnostics/source.js';
import type { ModuleFormat } from './directive.js';
import { formatOfExtension, type Language } from './language.js';
import { MAX_DEPTH } from './limits.js';

export interface ParseError extends SyntaxError {
  reasonCode: string;
  loc: { line: number; column: number; index: number };
  missingPlugin?: string | string[];
}

export const isParseError = (error: unknown): error is ParseError =>
  error instanceof SyntaxError && 'reasonCode' in error;

/** Babel's message without the position that it appends. */
export const reasonOf = (error: ParseError): string => error.message.replace(/\.? \(\d+:\d+\)$/, '');

export interface Parsed {
  ast: t.File;
  format: ModuleFormat;
  /** How to parse the expressions in this file's pragmas. */
  syntax: ParserOptions;
}

export function parseFile(
  source: string,
  language: Language,
  given: { filename?: string; format?: ModuleFormat },
  reporter: Reporter,
): Parsed | undefined {
  const format = given.format ?? formatOfExtension(given.filename ?? '');
  const errors: ParseError[] = [];
  for (const sourceType of sourceTypes(format, language)) {
    const syntax = { sourceType, plugins: pluginsFor(language) };
    const bom = source.startsWith('\ufeff') ? 1 : 0;
    try {
      const ast = parse(source.slice(bom), {
        ...syntax,
        startIndex: bom,
        startColumn: 0,
        allowReturnOutsideFunction: sourceType === 'script',
        allowNewTargetOutsideFunction: sourceType === 'script',
      });
      const isModule = sourceType === 'module' && !(language.typescript && isTypedCommonJs(ast, source));
      const parsed = { ast, syntax, format: format ?? (isModule ? 'module' : 'commonjs') };
      const refused = language.typescript && sourceType === 'module' && findOtherFormat(parsed);
      if (!refused) return parsed;
      const { moduleSyntaxInCommonJs, commonJsSyntaxInModule } = sourceProblems;
      return void reporter.error(
        refused,
        parsed.format === 'module' ? commonJsSyntaxInModule() : moduleSyntaxInCommonJs(),
      );
    } catch (error) {
      // Babel descends recursively, and has no limit of its own.
      if (error instanceof RangeError) return void reporter.error({}, sourceProblems.tooDeep(MAX_DEPTH));
      if (!isParseError(error)) throw error;
      errors.push(error);
    }
  }
  // The reading that got further is the one that the author meant.
  const error = errors.reduce((best, other) => (other.loc.index >= best.loc.index ? other : best));
  reporter.error({ loc: { start: error.loc, end: error.loc } }, problemOf(error));
  return undefined;
}

/** Like node, tries a file of unknown format as CommonJS first. TypeScript writes `import` in CommonJS too. */
function sourceTypes(format: ModuleFormat | undefined, { typescript }: Language): ('script' | 'module')[] {
  if (format === 'module') return ['module'];
  return format === 'commonjs' && !typescript ? ['script'] : ['script', 'module'];
}

function pluginsFor({ typescript, jsx }: Language): ParserPlugin[] {
  return ['deprecatedImportAssert', ...(typescript ? ['typescript' as const] : []), ...(jsx ? ['jsx' as const] : [])];
}

const isCommonJsDeclaration = (node: t.Node): boolean =>
  t.isTSExportAssignment(node) ||
  (t.isTSImportEqualsDeclaration(node) &&
    node.importKind !== 'type' &&
    t.isTSExternalModuleReference(node.moduleReference));

/** Whether a TypeScript file is CommonJS although it has `import` or `export` in it, as a namespace has. */
function isTypedCommonJs(ast: t.File, source: string): boolean {
  const { body } = ast.program;
  if (body.some(isCommonJsDeclaration)) return true;
  const isErased = (node: t.Node): boolean =>
    ('importKind' in node && node.importKind === 'type') || ('exportKind' in node && node.exportKind === 'type');
  const declarations = body.filter((node) => t.isImportOrExportDeclaration(node));
  if (!declarations.every(isErased) || findModuleExpression(ast)) return false;
  return declarations.length === 0 || /\brequire\(|\bmodule\.exports\b/.test(source);
}

/** In TypeScript that was parsed as a module: syntax that cannot be written in the file's format. */
function findOtherFormat({ ast, format }: Parsed): t.Node | undefined {
  return format === 'module' ? ast.program.body.find(isCommonJsDeclaration) : findModuleExpression(ast);
}

/** An `import.meta` or a top-level `await`. */
function findModuleExpression(ast: t.File): t.Node | undefined {
  let found: t.Node | undefined;
  t.traverseFast(ast, (node) => {
    if (t.isMetaProperty(node) && node.meta.name === 'import') found ??= node;
  });
  return found ?? (ast.program.extra?.topLevelAwait ? ast.program : undefined);
}

function problemOf(error: ParseError): Problem {
  if (/^Import(?:Meta)?OutsideModule$/.test(error.reasonCode)) return sourceProblems.moduleSyntaxInCommonJs();
  const [plugin] = [error.missingPlugin ?? []].flat();
  if (plugin) return plugin === 'jsx' ? sourceProblems.jsxNotEnabled() : sourceProblems.proposedSyntax(plugin);
  return sourceProblems.syntax(reasonOf(error));
}
