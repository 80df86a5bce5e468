// examples/jacobi.mjs in C.
#include "clock.h"
#include <math.h>
#include <stdlib.h>

static const double EDGE_TEMPERATURE = 100;

typedef struct {
  double *grid, change;
} Plate;

static Plate relax(int n, int sweeps) {
  double *grid = calloc(n * n, sizeof(double)), *next = calloc(n * n, sizeof(double));
  for (int j = 0; j < n; j++) grid[j] = next[j] = EDGE_TEMPERATURE;

  double change = 0;
  for (int sweep = 0; sweep < sweeps; sweep++) {
    change = 0;
#pragma omp parallel for reduction(max : change)
    for (int i = 1; i < n - 1; i++) {
      for (int j = 1; j < n - 1; j++) {
        int at = i * n + j;
        next[at] = 0.25 * (grid[at - 1] + grid[at + 1] + grid[at - n] + grid[at + n]);
        // fmax would be a call into the library.
        double difference = fabs(next[at] - grid[at]);
        if (difference > change) change = difference;
      }
    }
    double *previous = grid;
    grid = next;
    next = previous;
  }
  return (Plate){grid, change};
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int n = atoi(argv[1]), sweeps = atoi(argv[2]);

  relax(32, 2);
  double start = omp_get_wtime();
  Plate plate = relax(n, sweeps);
  report_kernel_time(start);

  double heat = 0;
  for (int i = 0; i < n * n; i++) heat += plate.grid[i];
  printf("total heat %.4f, last change %.8f\n", heat, plate.change);
}
