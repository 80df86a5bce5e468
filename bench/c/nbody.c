// examples/nbody.mjs in C.
#include "clock.h"
#include <math.h>
#include <stdlib.h>

static const double TIME_STEP = 0.01, SOFTENING = 0.01;

typedef struct {
  int count;
  double *x, *y, *z, *mass, *vx, *vy, *vz;
} Bodies;

static double *zeros(int count) { return calloc(count, sizeof(double)); }

static double *random_numbers(int count, long long *seed) {
  double *numbers = zeros(count);
  for (int i = 0; i < count; i++) numbers[i] = (*seed = *seed * 48271 % 2147483647) / 2147483647.0;
  return numbers;
}

static Bodies create_bodies(int count) {
  long long seed = 1;
  Bodies b = {.count = count, .vx = zeros(count), .vy = zeros(count), .vz = zeros(count)};
  b.x = random_numbers(count, &seed);
  b.y = random_numbers(count, &seed);
  b.z = random_numbers(count, &seed);
  b.mass = random_numbers(count, &seed);
  for (int i = 0; i < count; i++) b.mass[i] = (0.5 + b.mass[i]) / count;
  return b;
}

static void accelerate(Bodies b) {
#pragma omp parallel for firstprivate(b)
  for (int i = 0; i < b.count; i++) {
    double ax = 0, ay = 0, az = 0;
    for (int j = 0; j < b.count; j++) {
      double dx = b.x[j] - b.x[i], dy = b.y[j] - b.y[i], dz = b.z[j] - b.z[i];
      double squared = dx * dx + dy * dy + dz * dz + SOFTENING;
      double pull = b.mass[j] / (squared * sqrt(squared));
      ax += pull * dx;
      ay += pull * dy;
      az += pull * dz;
    }
    b.vx[i] += TIME_STEP * ax;
    b.vy[i] += TIME_STEP * ay;
    b.vz[i] += TIME_STEP * az;
  }
}

static void simulate(Bodies b, int steps) {
  for (int step = 0; step < steps; step++) {
    accelerate(b);
    for (int i = 0; i < b.count; i++) {
      b.x[i] += TIME_STEP * b.vx[i];
      b.y[i] += TIME_STEP * b.vy[i];
      b.z[i] += TIME_STEP * b.vz[i];
    }
  }
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  Bodies b = create_bodies(atoi(argv[1]));

  simulate(create_bodies(32), 1);
  double start = omp_get_wtime();
  simulate(b, atoi(argv[2]));
  report_kernel_time(start);

  double energy = 0;
  for (int i = 0; i < b.count; i++) {
    energy += 0.5 * b.mass[i] * (b.vx[i] * b.vx[i] + b.vy[i] * b.vy[i] + b.vz[i] * b.vz[i]);
  }
  printf("kinetic energy %.12f\n", energy);
}
