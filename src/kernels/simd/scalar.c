/* The reference that the vector paths are tested against: one pair at a time, by the plain formulas. */
#include <stddef.h>

#include "base/maths.h"
#include "kernels/simd/paths.h"

/* Sets d, and returns the radial functions over 4 pi under the kernel's rule for images. */
static vring_radial radial_3d(const vring_kernel *kernel, const double *source, const double *target,
                              double *d) {
  subtract3(target, source, d);
  if (kernel->images == VRING_IMAGES_NEAREST)
    for (int i = 0; i < 3; i++) d[i] -= kernel->period * rint(d[i] / kernel->period);
  const double r2 = dot3(d, d);
  if (kernel->images != VRING_IMAGES_NONE && r2 >= square(kernel->reach)) return (vring_radial){0};
  vring_radial radial = vring_kernel_at(kernel, r2);
  if (kernel->images == VRING_IMAGES_SHORT_RANGE) {
    radial.potential -= vring_piecewise_at(&kernel->long_potential, r2);
    radial.factor -= vring_piecewise_at(&kernel->long_factor, r2);
    radial.slope -= vring_piecewise_slope(&kernel->long_factor, r2);
  }
  return (vring_radial){radial.potential / (4 * M_PI), radial.factor / (4 * M_PI), radial.slope / (4 * M_PI)};
}

static void velocity_3d(const vring_kernel *kernel, const double *source, const double *target,
                        double *result) {
  double d[3], swirl[3];
  const double g = radial_3d(kernel, source, target, d).factor;
  cross3(source + 3, d, swirl);
  for (int i = 0; i < 3; i++) result[i] += g * swirl[i];
}

static void potential_3d(const vring_kernel *kernel, const double *source, const double *target,
                         double *result) {
  double d[3];
  const double potential = radial_3d(kernel, source, target, d).potential;
  for (int i = 0; i < 3; i++) result[i] += potential * source[3 + i];
}

static void gradient_3d(const vring_kernel *kernel, const double *source, const double *target,
                        double *result) {
  double d[3], swirl[3];
  const vring_radial radial = radial_3d(kernel, source, target, d);
  cross3(source + 3, d, swirl);
  for (int j = 0; j < 3; j++) {
    double turn[3];
    cross3(source + 3, (const double[]){j == 0, j == 1, j == 2}, turn);
    result[j] += radial.factor * swirl[j];
    for (int i = 0; i < 3; i++)
      result[3 + 3 * i + j] += 2 * radial.slope * d[j] * swirl[i] + radial.factor * turn[i];
  }
}

static void velocity_2d(const vring_kernel *kernel, const double *source, const double *target,
                        double *result) {
  const double dx = target[0] - source[0], dy = target[1] - source[1];
  const double r2 = dx * dx + dy * dy;
  double factor = vring_kernel_at(kernel, r2).factor;
  if (kernel->images == VRING_IMAGES_SHORT_RANGE)
    factor = r2 < square(kernel->reach) ? factor - vring_piecewise_at(&kernel->long_factor, r2) : 0;
  const double weight = source[2] * factor / (2 * M_PI);
  result[0] -= weight * dy;
  result[1] += weight * dx;
}

static void potential_2d(const vring_kernel *kernel, const double *source, const double *target,
                         double *result) {
  const double r2 = square(target[0] - source[0]) + square(target[1] - source[1]);
  double potential = vring_kernel_at(kernel, r2).potential;
  if (kernel->images == VRING_IMAGES_SHORT_RANGE)
    potential = r2 < square(kernel->reach) ? potential - vring_piecewise_at(&kernel->long_potential, r2) : 0;
  *result += source[2] * potential / (2 * M_PI);
}

static void vorticity_2d(const vring_kernel *kernel, const double *source, const double *target,
                         double *result) {
  *result +=
      source[2] * vring_kernel_cutoff(kernel, square(target[0] - source[0]) + square(target[1] - source[1]));
}

/* cosh 2 pi dy - cos 2 pi dx, in half angles so that near points do not cancel. */
static vring_radial radial_sheet(const vring_kernel *kernel, const double *source, const double *target) {
  const double dx = target[0] - source[0], dy = target[1] - source[1];
  return vring_kernel_at(kernel, 2 * (square(sinh(M_PI * dy)) + square(sin(M_PI * (dx - rint(dx))))));
}

static void velocity_sheet(const vring_kernel *kernel, const double *source, const double *target,
                           double *result) {
  const double weight = source[2] * radial_sheet(kernel, source, target).factor / 2;
  result[0] -= weight * sinh(2 * M_PI * (target[1] - source[1]));
  result[1] += weight * sin(2 * M_PI * (target[0] - source[0]));
}

static void potential_sheet(const vring_kernel *kernel, const double *source, const double *target,
                            double *result) {
  *result += source[2] * radial_sheet(kernel, source, target).potential / (2 * M_PI);
}

static void bump(int dimension, int components, const vring_kernel *kernel, const double *source,
                 const double *target, double *result) {
  double r2 = 0;
  for (int d = 0; d < dimension; d++) r2 += square(target[d] - source[d]);
  if (r2 >= square(kernel->reach)) return;
  const double x = r2 * kernel->inverse_delta2,
               weight = (kernel->cutoff_polynomial[0] + kernel->cutoff_polynomial[1] * x) * exp(-x);
  for (int c = 0; c <= components; c++) result[c] += weight * (c < components ? source[dimension + c] : 1);
}

static void bump_3d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  bump(3, 3, kernel, source, target, result);
}
static void bump_2d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  bump(2, 1, kernel, source, target, result);
}

#define LOOP(term, source_width, target_width, result_width)                                       \
  static void term##_loop(const vring_kernel *kernel, const double *sources, int64_t source_count, \
                          const double *targets, int64_t target_count, double *results) {          \
    for (int64_t i = 0; i < target_count; i++)                                                     \
      for (int64_t j = 0; j < source_count; j++)                                                   \
        term(kernel, sources + j * (source_width), targets + i * (target_width),                   \
             results + i * (result_width));                                                        \
  }

enum { WIDE = sizeof(vring_sheet_point) / sizeof(double) };
LOOP(velocity_3d, 6, 3, 3)
LOOP(potential_3d, 6, 3, 3)
LOOP(gradient_3d, 6, 3, 12)
LOOP(velocity_2d, 3, 2, 2)
LOOP(potential_2d, 3, 2, 1)
LOOP(vorticity_2d, 3, 2, 1)
LOOP(bump_3d, 6, 3, 4)
LOOP(bump_2d, 3, 2, 2)
LOOP(velocity_sheet, WIDE, WIDE, 2)
LOOP(potential_sheet, WIDE, WIDE, 1)

static vring_pair_loop *find_loop(const vring_kernel *kernel, vring_quantity quantity) {
  static vring_pair_loop *const loops[][VRING_QUANTITIES] = {
      [VRING_SPACE_3D] = {velocity_3d_loop, potential_3d_loop, gradient_3d_loop, [VRING_BUMP] = bump_3d_loop},
      [VRING_SPACE_2D] = {velocity_2d_loop, potential_2d_loop, [VRING_VORTICITY] = vorticity_2d_loop,
                          bump_2d_loop},
      [VRING_SPACE_SHEET] = {velocity_sheet_loop, potential_sheet_loop},
  };
  return loops[vring_kernel_space(kernel->shape.type)][quantity];
}

/* Adds point i's share to the moments, or else the series's values at it to `values`. */
static void visit_terms(const vring_series_task *task, int64_t i, double *moments, const double *series,
                        double *values) {
  const int dimension = task->dimension;
  const double *row = task->points + i * task->width;
  double t[3][VRING_HIGHEST_DEGREE + 1] = {{1}, {1}, {1}};
  for (int d = 0; d < dimension; d++) {
    double *polynomial = t[d + 3 - dimension];
    polynomial[1] = (row[d] - task->centre[d]) / task->half_side;
    for (int n = 2; n <= task->degree; n++)
      polynomial[n] = 2 * polynomial[1] * polynomial[n - 1] - polynomial[n - 2];
  }
  for (int s = 0; s < task->count; s++)
    for (int a = 0; a <= (dimension == 3 ? task->degree : 0); a++)
      for (int b = 0; a + b <= task->degree; b++)
        for (int c = 0; a + b + c <= task->degree; c++) {
          const int term = vring_series_index(dimension, a, b, c) * task->count + s;
          if (moments) moments[term] += row[dimension + s] * t[0][a] * t[1][b] * t[2][c];
          if (series) values[i * task->count + s] += series[term] * t[0][a] * t[1][b] * t[2][c];
        }
}

static void add_moments(const vring_series_task *task, double *series) {
  for (int64_t i = 0; i < task->point_count; i++) visit_terms(task, i, series, NULL, NULL);
}

static void add_series_values(const vring_series_task *task, const double *series, double *values) {
  for (int64_t i = 0; i < task->point_count; i++) visit_terms(task, i, NULL, series, values);
}

static void translate_series(const vring_translation_task *task, const vring_box_pair *pair, int component) {
  const vring_factors *matrix = task->matrix;
  const bool single = matrix->single;
  double between[VRING_HIGHEST_RANK] = {0};
  for (int k = 0; k < matrix->rank; k++)
    for (int c = 0; c < matrix->length; c++)
      between[k] += vring_number_at(single, matrix->right, c * vring_padded(matrix->rank) + k) *
                    vring_number_at(single, task->sign, c) *
                    vring_number_at(single, pair->moments, c * task->components + component);

  for (int r = 0; r < matrix->length; r++) {
    const int at = component * task->sums_stride + r;
    double sum = 0;
    for (int k = 0; k < matrix->rank; k++)
      sum += vring_number_at(single, matrix->left, k * vring_padded(matrix->length) + r) * between[k];
    sum *= vring_number_at(single, task->sign, r);
    vring_set_number(single, pair->sums, at, vring_number_at(single, pair->sums, at) + sum);
  }
}

static void translate(const vring_translation_task *task) {
  for (int p = 0; p < task->count; p++)
    for (int c = 0; c < task->components; c++) translate_series(task, &task->pairs[p], c);
}

/* Spreads a source's strength to `to`, or else gathers `from`, whose nodes hold `vectors`, into `result`. */
static void visit_nodes(const vring_node_map *map, const double *point, double *to, const double *from,
                        int vectors, double *result) {
  const int width = map->lattice.interpolation.width;
  const double rounder = 0x1.8p52 * map->quantum;
  double weight[3][VRING_WIDEST_STENCIL], past = 0;
  const int64_t *offset[3];
  for (int d = 0; d < 3; d++) {
    offset[d] = map->offset[d] + (vring_lattice_locate(&map->lattice, d, point[d], &past) - map->first[d]);
    vring_interpolation_weights(map->lattice.interpolation, past, weight[d]);
  }
  for (int n = 0; n < width * width * width; n++) {
    const int i = n / (width * width), j = n / width % width, k = n % width;
    if (offset[0][i] == VRING_ABSENT_NODE || offset[1][j] == VRING_ABSENT_NODE) continue;
    const int64_t node = offset[0][i] + offset[1][j] + offset[2][k];
    for (int c = 0; c < 3; c++) {
      if (to) to[node + c] += (weight[0][i] * weight[1][j] * weight[2][k] * point[3 + c] + rounder) - rounder;
      if (from) result[c] += weight[0][i] * weight[1][j] * weight[2][k] * from[vectors * node + c];
    }
  }
}

static void spread(const vring_node_map *map, const double *const *sources, int count, double *grid) {
  for (int p = 0; p < count; p++) visit_nodes(map, sources[p], grid, NULL, 0, NULL);
}

static void gather(const vring_node_map *map, const double *const *points, int count, const double *grid,
                   int vectors, double *const *results) {
  for (int p = 0; p < count; p++) {
    for (int c = 0; c < 3 * vectors; c++) results[p][c] = 0;
    for (ptrdiff_t v = 0; v < vectors; v++)
      visit_nodes(map, points[p], NULL, grid + v * VRING_NODE_WIDTH, vectors, results[p] + 3 * v);
  }
}

const vring_simd vring_scalar = {"scalar",  find_loop, find_loop, add_moments,         add_series_values,
                                 translate, spread,    gather,    MESH_LOOPS(portable)};
