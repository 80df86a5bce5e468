// examples/cg.mjs in C.
#include "clock.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { ITERATIONS = 15, SOLVER_STEPS = 25, MAX_NONZEROS = 12 };
static const double RECIPROCAL_CONDITION = 0.1;

typedef struct {
  int order, nonzeros;
  double shift;
} Problem;

static const Problem CLASS_S = {1400, 7, 10}, CLASS_W = {7000, 8, 12}, CLASS_A = {14000, 11, 20};

typedef struct {
  int size, positions[MAX_NONZEROS];
  double values[MAX_NONZEROS];
} SparseVector;

typedef struct {
  int row, column;
  double value;
} Term;

typedef struct {
  int order, *starts, *columns;
  double *values;
} Matrix;

static double next_random(void) {
  static uint64_t state = 314159265;
  state = state * 1220703125 % (1ULL << 46);
  return state / 0x1p46;
}

// Returns the vector's size if the position is not in it.
static int find(const SparseVector *vector, int position) {
  int k = 0;
  while (k < vector->size && vector->positions[k] != position) k++;
  return k;
}

static void set(SparseVector *vector, int position, double value) {
  int k = find(vector, position);
  if (k == vector->size) vector->positions[vector->size++] = position;
  vector->values[k] = value;
}

static SparseVector sparse_vector(Problem problem) {
  int range = 1 << (int)ceil(log2(problem.order));
  SparseVector vector = {0};
  while (vector.size < problem.nonzeros) {
    double value = next_random();
    int position = (int)(next_random() * range);
    if (position < problem.order && find(&vector, position) == vector.size) set(&vector, position, value);
  }
  return vector;
}

static int by_position(const void *left, const void *right) {
  const Term *a = left, *b = right;
  return a->row != b->row ? a->row - b->row : a->column - b->column;
}

static Matrix compress_rows(Term *terms, int count, int order) {
  qsort(terms, count, sizeof(Term), by_position);
  Matrix matrix = {order, calloc(order + 1, sizeof(int)), calloc(count, sizeof(int)), calloc(count, sizeof(double))};
  for (int t = 0, k = -1; t < count; t++) {
    if (t == 0 || by_position(&terms[t - 1], &terms[t]) != 0) k++;
    matrix.columns[k] = terms[t].column;
    matrix.values[k] += terms[t].value;
    matrix.starts[terms[t].row + 1] = k + 1;
  }
  return matrix;
}

static Matrix build_matrix(Problem problem) {
  Term *terms = malloc(problem.order * (MAX_NONZEROS * MAX_NONZEROS + 1) * sizeof(Term));
  int count = 0;
  next_random();
  for (int i = 0; i < problem.order; i++) {
    double weight = pow(RECIPROCAL_CONDITION, (double)i / problem.order);
    SparseVector v = sparse_vector(problem);
    set(&v, i, 0.5);
    terms[count++] = (Term){i, i, RECIPROCAL_CONDITION - problem.shift};
    for (int a = 0; a < v.size; a++) {
      for (int b = 0; b < v.size; b++) {
        terms[count++] = (Term){v.positions[a], v.positions[b], weight * v.values[a] * v.values[b]};
      }
    }
  }
  Matrix matrix = compress_rows(terms, count, problem.order);
  free(terms);
  return matrix;
}

static void multiply(Matrix matrix, const double *vector, double *product) {
#pragma omp parallel for
  for (int i = 0; i < matrix.order; i++) {
    double sum = 0;
    for (int k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) sum += matrix.values[k] * vector[matrix.columns[k]];
    product[i] = sum;
  }
}

static double dot(const double *a, const double *b, int n) {
  double sum = 0;
#pragma omp parallel for reduction(+ : sum)
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}

// Returns the norm of the residual.
static double solve(Matrix matrix, const double *x, double *z) {
  int n = matrix.order;
  double r[n], p[n], q[n];
  for (int i = 0; i < n; i++) z[i] = 0, r[i] = p[i] = x[i];

  double rho = dot(r, r, n);
  for (int step = 0; step < SOLVER_STEPS; step++) {
    multiply(matrix, p, q);
    double alpha = rho / dot(p, q, n), next_rho = 0;
#pragma omp parallel for reduction(+ : next_rho)
    for (int i = 0; i < n; i++) {
      z[i] += alpha * p[i];
      r[i] -= alpha * q[i];
      next_rho += r[i] * r[i];
    }
    double beta = next_rho / rho;
    rho = next_rho;
#pragma omp parallel for
    for (int i = 0; i < n; i++) p[i] = r[i] + beta * p[i];
  }

  multiply(matrix, z, q);
  for (int i = 0; i < n; i++) r[i] = x[i] - q[i];
  return sqrt(dot(r, r, n));
}

static double estimate_eigenvalue(Matrix matrix, double shift, int iterations, double *residual) {
  int n = matrix.order;
  double x[n], z[n], zeta = 0;
  for (int i = 0; i < n; i++) x[i] = 1;
  for (int iteration = 0; iteration < iterations; iteration++) {
    *residual = solve(matrix, x, z);
    zeta = shift + 1 / dot(x, z, n);
    double norm = sqrt(dot(z, z, n));
    for (int i = 0; i < n; i++) x[i] = z[i] / norm;
  }
  return zeta;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  char name = argv[1][0];
  Problem problem = name == 'S' ? CLASS_S : name == 'W' ? CLASS_W : CLASS_A;
  Matrix matrix = build_matrix(problem);

  double residual;
  estimate_eigenvalue(matrix, problem.shift, 1, &residual);
  double start = omp_get_wtime();
  double zeta = estimate_eigenvalue(matrix, problem.shift, ITERATIONS, &residual);
  report_kernel_time(start);
  fprintf(stderr, "residual norm %.2e\n", residual);
  printf("computed   zeta %.10f\n", zeta);
}
