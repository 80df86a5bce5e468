// Annotated programs of any length, in the two shapes that strain a compiler differently: many small scopes, and one
// scope with very many bindings and statements.

const functionWithRegion = (k) => `
const weight${k} = (x) => x * ${k} + offset;
export function total${k}(values) {
  const scaled = new Float64Array(values.length);
  let sum = 0;
  // omp parallel for reduction(+: sum)
  for (let i = 0; i < values.length; i++) {
    scaled[i] = weight${k}(values[i]);
    sum += scaled[i];
  }
  return { sum, scaled };
}
`;

const topLevelRegion = (k) => `
const values${k} = new Float64Array(64);
const weight${k} = (x) => x * ${k} + offset;
let sum${k} = 0;
// omp parallel for reduction(+: sum${k})
for (let i = 0; i < values${k}.length; i++) {
  values${k}[i] = weight${k}(i);
  sum${k} += values${k}[i];
}
offset = (offset + sum${k}) % 1000;
console.log(sum${k}, values${k}[1]);
`;

function repeat(block, lines) {
  const linesPerBlock = block(0).split('\n').length - 1;
  const blocks = Array.from({ length: Math.round(lines / linesPerBlock) }, (_, k) => block(k));
  return `let offset = 1;\n${blocks.join('')}`;
}

export const SHAPES = {
  'many-functions': (lines) => repeat(functionWithRegion, lines),
  'long-top-level': (lines) => repeat(topLevelRegion, lines),
};
