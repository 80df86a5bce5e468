// programs/constructs.mjs in C.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ITERATIONS = 64 };

static double parallel(int repetitions) {
  double cells[ITERATIONS] = {0}, total = 0;
  for (int repetition = 0; repetition < repetitions; repetition++) {
#pragma omp parallel for
    for (int i = 0; i < ITERATIONS; i++) cells[i] += i;
  }
  for (int i = 0; i < ITERATIONS; i++) total += cells[i];
  return total;
}

static double barrier(int repetitions) {
  int passed = 0;
#pragma omp parallel reduction(max : passed)
  for (int repetition = 1; repetition <= repetitions; repetition++) {
#pragma omp barrier
    if (repetition > passed) passed = repetition;
  }
  return passed;
}

static double critical(int repetitions) {
  double count = 0;
#pragma omp parallel for
  for (int repetition = 0; repetition < repetitions; repetition++) {
#pragma omp critical
    count++;
  }
  return count;
}

static double reduction(int repetitions) {
  double sum = 0;
  for (int repetition = 0; repetition < repetitions; repetition++) {
#pragma omp parallel for reduction(+ : sum)
    for (int i = 0; i < ITERATIONS; i++) sum += i;
  }
  return sum;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  double (*construct)(int) = strcmp(argv[1], "parallel") == 0   ? parallel
                             : strcmp(argv[1], "barrier") == 0  ? barrier
                             : strcmp(argv[1], "critical") == 0 ? critical
                                                                : reduction;
  int repetitions = atoi(argv[2]);

  construct(repetitions / 2);
  double start = omp_get_wtime();
  double checksum = construct(repetitions);
  fprintf(stderr, "each: %.4f us\n", 1e6 * (omp_get_wtime() - start) / repetitions);
  printf("%.0f\n", checksum);
}
