// examples/ep.mjs in C, with the same floating-point generator.
#include "clock.h"
#include <math.h>

enum { PAIRS_PER_BATCH = 1 << 16, RINGS = 10 };
static const double SEED = 271828183, MULTIPLIER = 1220703125, MODULUS = 0x1p46, HALF = 0x1p23;

// The values are positive, and baseline x86-64 has an instruction for truncation but none for floor.
static double whole(double x) { return (double)(long long)x; }

static double multiply_mod(double a, double b) {
  double a_high = whole(a / HALF), a_low = a - a_high * HALF;
  double b_high = whole(b / HALF), b_low = b - b_high * HALF;
  double cross = a_high * b_low + a_low * b_high;
  double product = (cross - whole(cross / HALF) * HALF) * HALF + a_low * b_low;
  return product - whole(product / MODULUS) * MODULUS;
}

static double state_after(long long draws) {
  double state = SEED, power = MULTIPLIER;
  for (; draws > 0; draws /= 2) {
    if (draws % 2 == 1) state = multiply_mod(state, power);
    power = multiply_mod(power, power);
  }
  return state;
}

typedef struct {
  double sum_x, sum_y, rings[RINGS];
} Tally;

static Tally tally(int batches) {
  Tally result = {0};
  double sum_x = 0, sum_y = 0, *rings = result.rings;
#pragma omp parallel for reduction(+ : sum_x, sum_y, rings[:RINGS])
  for (int batch = 0; batch < batches; batch++) {
    double state = state_after(2LL * batch * PAIRS_PER_BATCH);
    for (int pair = 0; pair < PAIRS_PER_BATCH; pair++) {
      state = multiply_mod(state, MULTIPLIER);
      double u = 2 * state / MODULUS - 1;
      state = multiply_mod(state, MULTIPLIER);
      double v = 2 * state / MODULUS - 1;

      double radius_squared = u * u + v * v;
      if (radius_squared > 1) continue;
      double scale = sqrt(-2 * log(radius_squared) / radius_squared);
      double x = u * scale, y = v * scale;
      rings[(int)(fabs(x) > fabs(y) ? fabs(x) : fabs(y))]++;
      sum_x += x;
      sum_y += y;
    }
  }
  result.sum_x = sum_x;
  result.sum_y = sum_y;
  return result;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  int pairs = 1 << (argv[1][0] == 'S' ? 24 : argv[1][0] == 'W' ? 25 : 28);

  tally(2);
  double start = omp_get_wtime();
  Tally result = tally(pairs / PAIRS_PER_BATCH);
  report_kernel_time(start);
  printf("computed   sum x %.6f, sum y %.6f\n", result.sum_x, result.sum_y);
}
