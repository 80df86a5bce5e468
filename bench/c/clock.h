#include <omp.h>
#include <stdio.h>

static inline void report_kernel_time(double start) {
  fprintf(stderr, "kernel: %.1f ms\n", 1e3 * (omp_get_wtime() - start));
}
