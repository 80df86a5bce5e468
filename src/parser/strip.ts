// Turns TypeScript and JSX into plain JavaScript, in place, so that the directives' blocks and operands survive.
import { createRequire } from 'node:module';
import type * as babel from '@babel/core';
import type * as t from '@babel/types';
import type { Reporter } from '../diagnostics/diagnostic.js';
import { sourceProblems } from '../diagnostics/source.js';
import type { JsxOptions } from '../options.js';
import type { Language } from './language.js';
import { detachVariableExports } from './live-exports.js';
import type { Parsed } from './syntax.js';

// Loading @babel/core takes longer than compiling a small file, so plain JavaScript never pays for it.
const require = createRequire(import.meta.url);

export function strip(
  { ast, format }: Parsed,
  source: string,
  language: Language,
  jsx: JsxOptions | undefined,
  reporter: Reporter,
): void {
  const core = require('@babel/core') as typeof babel;
  let culprit: t.Node | undefined;
  const plugins: babel.PluginItem[] = [
    {
      // Babel would put the place of a refusal into its message, where it cannot be read back.
      pre(file) {
        const build = (node: t.Node | undefined, message: string): Error => (
          (culprit = node),
          new SyntaxError(message)
        );
        Object.assign(file, { buildCodeFrameError: build });
        Object.assign(file.hub, { buildError: build });
      },
      visitor: {},
    } satisfies babel.PluginObj,
  ];
  if (language.typescript) {
    const factories = { jsxPragma: jsx?.factory, jsxPragmaFrag: jsx?.fragment };
    const options = { allowDeclareFields: true, isTSX: language.jsx, ...factories };
    plugins.push([require('@babel/plugin-transform-typescript'), options]);
  }
  if (language.jsx) plugins.push([require('@babel/plugin-transform-react-jsx'), jsxSettings(ast, jsx)]);
  const becomesCommonJs = format === 'commonjs' && ast.program.sourceType === 'module';
  if (becomesCommonJs) plugins.push([require('@babel/plugin-transform-modules-commonjs'), { allowTopLevelThis: true }]);
  const getters = becomesCommonJs ? detachVariableExports(ast.program) : [];

  try {
    core.transformFromAstSync(ast, source, {
      plugins,
      cloneInputAst: false,
      code: false,
      configFile: false,
      babelrc: false,
      browserslistConfigFile: false,
      // Babel's types omit `false`, which stops it from reading a map that the source names.
      inputSourceMap: false as never,
    });
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const [reason = ''] = error.message.replace(/^unknown(?: file)?: /, '').split('\n');
    reporter.error(culprit ?? {}, sourceProblems.cannotStrip(reason));
  } finally {
    // The cached scopes still hold the bindings of types.
    core.traverse.cache.clear();
  }
  ast.program.body = [...getters, ...ast.program.body];
  ast.program.sourceType = format === 'module' ? 'module' : 'script';
}

/** A comment in the file overrides the project's settings, as it does for tsc. */
function jsxSettings({ comments }: t.File, { runtime = 'automatic', ...jsx }: JsxOptions = {}): object {
  const mentions = (annotation: RegExp): boolean => comments?.some(({ value }) => annotation.test(value)) ?? false;
  const classic =
    mentions(/@jsx\s|@jsxRuntime\s+classic/) ||
    (runtime === 'classic' && !mentions(/@jsxImportSource\s|@jsxRuntime\s/));
  return classic
    ? { runtime: 'classic', pragma: jsx.factory, pragmaFrag: jsx.fragment, useSpread: true, throwIfNamespace: false }
    : { runtime: 'automatic', importSource: jsx.importSource, throwIfNamespace: false };
}
