// examples/mandelbrot.mjs in C.
#include "clock.h"
#include <stdint.h>
#include <stdlib.h>

enum { LIMIT = 1000 };
static const double LEFT = -2, TOP = -1.25, SPAN = 2.5;

static int escape_time(double cx, double cy) {
  double x = 0, y = 0;
  int steps = 0;
  while (steps < LIMIT && x * x + y * y <= 4) {
    double next_x = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = next_x;
    steps++;
  }
  return steps;
}

static uint16_t *render(int size) {
  uint16_t *image = calloc(size * size, sizeof(uint16_t));
#pragma omp parallel for schedule(dynamic)
  for (int row = 0; row < size; row++) {
    for (int column = 0; column < size; column++) {
      image[row * size + column] = escape_time(LEFT + SPAN * column / size, TOP + SPAN * row / size);
    }
  }
  return image;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  int size = atoi(argv[1]);

  render(32);
  double start = omp_get_wtime();
  uint16_t *image = render(size);
  report_kernel_time(start);

  long long steps = 0, inside = 0;
  for (int i = 0; i < size * size; i++) {
    steps += image[i];
    inside += image[i] == LIMIT;
  }
  printf("%lld steps, %lld pixels inside\n", steps, inside);
}
