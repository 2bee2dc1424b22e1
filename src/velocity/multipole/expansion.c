#include "velocity/multipole/expansion.h"

#include <string.h>

#include "base/maths.h"
#include "kernels/series.h"
#include "velocity/multipole/product.h"

/* K is interpolated in z = x - y, on [-2, 2] along each axis. A polynomial in z is one in x and y, so M
 * follows from K's values by one contraction for each axis. */
typedef struct {
  int nodes, powers; /* along an axis: values of z, and degree + 1 */
  double *place;     /* nodes */
  double *weight;    /* nodes x powers x powers: the series in x and y of each node's Lagrange polynomial */
} axis_rule;

static vring_status make_rule(int degree, vring_scratch *memory, axis_rule *rule) {
  const int p = degree + 1;
  const int m = degree + degree / 3 + 4;
  *rule = (axis_rule){.nodes = m,
                      .powers = p,
                      .place = NEW(memory, double, m),
                      .weight = NEW(memory, double, (int64_t)m *p *p)};
  double *analysis = NEW(memory, double, (int64_t)m *m);
  double *mixed = NEW(memory, double, (int64_t)m *m *m);
  double *half = NEW(memory, double, (int64_t)m *p);
  double *series = NEW(memory, double, (int64_t)m *p *p);
  TRY(vring_scratch_status(memory));

  /* analysis[i][n] takes values at the Chebyshev points to the coefficient of T_n. */
  for (int i = 0; i < m; i++) {
    rule->place[i] = 2 * cos(M_PI * (i + 0.5) / m);
    for (int n = 0; n < m; n++) analysis[i * m + n] = (n ? 2.0 : 1.0) / m * cos(M_PI * n * (i + 0.5) / m);
  }

  for (int ij = 0; ij < m * m; ij++) { /* T_n((x_i - y_j) / 2) */
    const double z = (rule->place[ij / m] - rule->place[ij % m]) / 4;
    for (int n = 0; n < m; n++)
      mixed[n * m * m + ij] =
          n < 2 ? (n ? z : 1) : 2 * z * mixed[(n - 1) * m * m + ij] - mixed[(n - 2) * m * m + ij];
  }

  for (ptrdiff_t n = 0; n < m; n++) {
    vring_product(m, p, m, vring_matrix_at(mixed + n * m * m, m), vring_matrix_at(analysis, m), half);
    vring_product(p, p, m, vring_transpose_of(analysis, m), vring_matrix_at(half, p), series + n * p * p);
  }
  vring_product(m, p * p, m, vring_matrix_at(analysis, m), vring_matrix_at(series, p * p), rule->weight);
  return VRING_OK;
}

/* The 2D matrix, over the last two axes, for the plane at `first` along the first axis. */
static void expand_plane(const vring_expansion_task *task, const axis_rule *rule, double first, double *work,
                         double *plane) {
  const int m = rule->nodes;
  const int p = rule->powers;
  const int length = vring_series_length(2, p - 1);
  double *values = work;
  double *once = values + (ptrdiff_t)m * m;
  double *twice = once + (ptrdiff_t)m * p * p;

  for (int j = 0; j < m; j++)
    for (int k = 0; k < m; k++)
      values[j * m + k] = task->potential(
          task->context, (double[]){first, task->side * (task->offset[1] + rule->place[j] / 2),
                                    task->side * (task->offset[2] + rule->place[k] / 2)});

  vring_product(m, p * p, m, vring_matrix_at(values, m), vring_matrix_at(rule->weight, p * p), once);
  for (int b = 0; b < p; b++) { /* twice[b'][c][c'], for the c that the degree allows */
    const int columns = (p - b) * p;
    vring_product(p, columns, m, vring_transpose_of(rule->weight + (ptrdiff_t)b * p, p * p),
                  vring_matrix_at(once, p * p), twice);
    for (int c = 0; b + c < p; c++)
      for (int b2 = 0; b2 < p; b2++)
        for (int c2 = 0; b2 + c2 < p; c2++)
          plane[vring_series_index(2, 0, b, c) * length + vring_series_index(2, 0, b2, c2)] =
              twice[b2 * columns + c * p + c2];
  }
}

/* The 3D term (a, b, c) stands at the 2D index of (b, c), after all terms of lower total degree. */
static void place_block(int degree, int a, int a2, const double *block, double *matrix) {
  const ptrdiff_t length = vring_series_length(3, degree);
  const ptrdiff_t plane_length = vring_series_length(2, degree);
  for (int n = 0, row = 0; a + n <= degree; n++)
    for (; row < vring_series_length(2, n); row++)
      for (int n2 = 0, column = 0; a2 + n2 <= degree; n2++)
        for (; column < vring_series_length(2, n2); column++)
          matrix[(vring_series_length(3, a + n - 1) + row) * length + vring_series_length(3, a2 + n2 - 1) +
                 column] = block[row * plane_length + column];
}

static vring_status expand_to(const vring_expansion_task *task, int degree, double *matrix) {
  SCRATCH(scratch);
  axis_rule rule;
  TRY(make_rule(degree, &scratch, &rule));
  const int m = rule.nodes;
  const int p = rule.powers;
  const int plane_length = vring_series_length(2, degree);
  const int plane_size = plane_length * plane_length;
  double *work = NEW(&scratch, double, (int64_t)m *m + (int64_t)(m + p) * p * p);
  double *planes = NEW(&scratch, double, task->dimension == 3 ? (int64_t)(m + p) * plane_size : 0);
  TRY(vring_scratch_status(&scratch));

  if (task->dimension == 2) {
    expand_plane(task, &rule, 0, work, matrix);
    return VRING_OK;
  }

  for (ptrdiff_t i = 0; i < m; i++)
    expand_plane(task, &rule, task->side * (task->offset[0] + rule.place[i] / 2), work,
                 planes + i * plane_size);

  double *blocks = planes + (ptrdiff_t)m * plane_size;
  for (int a = 0; a < p; a++) {
    const int size = vring_series_length(2, degree - a) * plane_length;
    vring_product(p, size, m, vring_transpose_of(rule.weight + (ptrdiff_t)a * p, p * p),
                  vring_matrix_at(planes, plane_size), blocks);
    for (int a2 = 0; a2 < p; a2++) place_block(degree, a, a2, blocks + (ptrdiff_t)a2 * size, matrix);
  }
  return VRING_OK;
}

/* The root mean square of each term, and that of its gradient. The mean square of T_n is 1/2, and that of its
 * derivative grows as n^2 log n. The constant term counts only for the potential, which is far larger. */
static void weigh_terms(int dimension, int degree, double *size, double *steepness) {
  for (int a = 0; a <= (dimension == 3 ? degree : 0); a++) {
    for (int b = 0; a + b <= degree; b++) {
      for (int c = 0; a + b + c <= degree; c++) {
        const int n = a + b + c;
        const int term = vring_series_index(dimension, a, b, c);
        size[term] = sqrt(ldexp(1, -(a > 0) - (b > 0) - (c > 0)));
        steepness[term] = n == 0 ? 0.25 : n * sqrt(2 + log(n)) * size[term];
      }
    }
  }
}

/* M, with its rows times the steepness and its columns times the size of their terms. */
typedef struct {
  int dimension, degree;
  ptrdiff_t length;
  double *entries, *size, *steepness;
} weighted_matrix;

static vring_status expand_weighted(const vring_expansion_task *task, int degree, vring_scratch *memory,
                                    weighted_matrix *matrix) {
  const int64_t length = vring_series_length(task->dimension, degree);
  *matrix = (weighted_matrix){.dimension = task->dimension,
                              .degree = degree,
                              .length = length,
                              .entries = NEW(memory, double, length *length),
                              .size = NEW(memory, double, length),
                              .steepness = NEW(memory, double, length)};
  TRY(vring_scratch_status(memory));
  TRY(expand_to(task, degree, matrix->entries));
  weigh_terms(task->dimension, degree, matrix->size, matrix->steepness);
  for (int64_t row = 0; row < length; row++)
    for (int64_t column = 0; column < length; column++)
      matrix->entries[row * length + column] *= matrix->steepness[row] * matrix->size[column];
  return VRING_OK;
}

/* The mean square gradient in x that the terms carry, by the higher of their degrees in x and y. Returns the
 * sum. */
static double weigh_shells(const weighted_matrix *matrix, double *shell) {
  double whole = 0;
  for (int n = 1, row = 1; n <= matrix->degree; n++) {
    for (; row < vring_series_length(matrix->dimension, n); row++) {
      for (int n2 = 0, column = 0; n2 <= matrix->degree; n2++) {
        double sum = 0;
        for (; column < vring_series_length(matrix->dimension, n2); column++)
          sum += square(matrix->entries[row * matrix->length + column]);
        shell[n > n2 ? n : n2] += sum;
        whole += sum;
      }
    }
  }
  return whole;
}

/* Factors the part up to the expansion's degree, and takes the weights out again. */
static vring_status compress(const weighted_matrix *matrix, double allowed, vring_scratch *memory,
                             vring_expansion *expansion) {
  const ptrdiff_t length = vring_series_length(matrix->dimension, expansion->degree);
  vring_low_rank *factors = &expansion->matrix;
  for (ptrdiff_t row = 1; row < length; row++)
    memmove(matrix->entries + row * length, matrix->entries + row * matrix->length,
            (size_t)length * sizeof(double));
  TRY(vring_factor(matrix->entries, (int)length, allowed, memory, factors));
  if (factors->rank < 0) expansion->degree = -1;

  for (ptrdiff_t k = 0; k < factors->rank; k++) {
    for (ptrdiff_t t = 0; t < length; t++) {
      factors->left[k * length + t] /= matrix->steepness[t];
      factors->right[k * length + t] /= matrix->size[t];
    }
  }
  return VRING_OK;
}

vring_status vring_expand(const vring_expansion_task *task, vring_scratch *memory,
                          vring_expansion *expansion) {
  const int limit = task->highest_degree + 1;
  *expansion = (vring_expansion){.degree = -1};
  for (int degree = 5;;) {
    weighted_matrix matrix;
    double shell[VRING_HIGHEST_DEGREE + 1] = {0};
    vring_scratch_free(memory);
    TRY(expand_weighted(task, degree, memory, &matrix));
    const double whole = weigh_shells(&matrix, shell);

    /* The last shell stands for all beyond it, which fall geometrically. */
    const double allowed = square(task->tolerance) * whole;
    const double fall = sqrt(shell[degree] / shell[degree - 2]);
    double dropped = 1.5 * fmax(shell[degree], shell[degree - 1] * fall * (fall < 1));
    if (dropped <= allowed) {
      for (expansion->degree = degree - 1;
           expansion->degree > 1 && (dropped += shell[expansion->degree]) <= allowed;)
        expansion->degree--;
      return compress(&matrix, allowed / 10, memory, expansion);
    }

    const double expected = fall < 1 ? degree + log(allowed / dropped) / log(fall) : INFINITY;
    if (degree == limit || !isfinite(whole) || (degree >= 9 && expected > limit + 2)) return VRING_OK;
    degree = (int)fmin(fmin(ceil(expected) + 0.5, 2 * degree - 1), limit);
  }
}
