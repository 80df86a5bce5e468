// The product of two dense square matrices, stored by rows.
//
//   node matmul.mjs [order]

function multiply(a, b, n) {
  const c = new Float64Array(n * n);
  // omp parallel for
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k];
      // omp simd
      for (let j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
    }
  }
  return c;
}

function sampleMatrix(n, period) {
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < matrix.length; i++) matrix[i] = (i % period) / 4 - 1;
  return matrix;
}

function report(product) {
  // The weights make the sum notice an element in the wrong place.
  const checksum = product.reduce((total, element, i) => total + element * (i % 13), 0);
  console.log(`checksum ${checksum.toFixed(4)}`);
}

function main() {
  const n = Number(process.argv[2] ?? 1000);
  const a = sampleMatrix(n, 11);
  const b = sampleMatrix(n, 7);

  multiply(sampleMatrix(32, 11), sampleMatrix(32, 7), 32); // Starts the threads before the clock.
  const start = performance.now();
  const product = multiply(a, b, n);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(product);
}

main();
