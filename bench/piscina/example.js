import { readFileSync } from 'node:fs';

/**
 * An example's top-level declarations, without its call of `main`. A piscina version rewrites only the parallel loop,
 * and takes the input, the inner functions and the report from here, so that the two cannot drift apart.
 */
export async function importExample(name) {
  const source = readFileSync(new URL(`../../examples/${name}.mjs`, import.meta.url), 'utf8');
  const names = source.match(/(?<=^(?:function|class|const) )\w+/gm);
  // One object rather than named exports, which V8 does not fold as constants: that would handicap the peer.
  const library = source.replace(/^main\(\);/m, `export default { ${names} };`);
  return (await import(`data:text/javascript,${encodeURIComponent(library)}`)).default;
}
