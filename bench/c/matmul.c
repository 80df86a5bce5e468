// examples/matmul.mjs in C.
#include "clock.h"
#include <stdlib.h>

static double *multiply(const double *a, const double *b, int n) {
  double *c = calloc(n * n, sizeof(double));
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    for (int k = 0; k < n; k++) {
      double factor = a[i * n + k];
#pragma omp simd
      for (int j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
    }
  }
  return c;
}

static double *sample_matrix(int n, int period) {
  double *matrix = calloc(n * n, sizeof(double));
  for (int i = 0; i < n * n; i++) matrix[i] = i % period / 4.0 - 1;
  return matrix;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  int n = atoi(argv[1]);
  double *a = sample_matrix(n, 11), *b = sample_matrix(n, 7);

  multiply(sample_matrix(32, 11), sample_matrix(32, 7), 32);
  double start = omp_get_wtime();
  double *product = multiply(a, b, n);
  report_kernel_time(start);

  double checksum = 0;
  for (int i = 0; i < n * n; i++) checksum += product[i] * (i % 13);
  printf("checksum %.4f\n", checksum);
}
