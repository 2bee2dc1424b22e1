/* Every vector path of this processor against the scalar one: each kernel, quantity and rule for images, at
 * every length from 0 past two tiles. Arrays have their exact size, so that the sanitizers see any overrun.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/gaussian_mixture.h"
#include "kernels/pair_sum.h"
#include "kernels/simd/dispatch.h"
#include "kernels/single.h"

enum { MOST_TARGETS = 67, MOST_SOURCES = 18 };
static int passed, failed;
static const vring_simd *scalar;

static double *random_array(int64_t count, double scale) {
  double *values = calloc((size_t)count * sizeof(double) + (count == 0), 1);
  if (!values) abort();
  for (int64_t i = 0; i < count; i++) values[i] = scale * (drand48() - 0.5);
  return values;
}

static void compare(const char *what, const vring_simd *simd, const double *found, const double *expected,
                    int64_t count, double tolerance) {
  double error = 0, size = 0;
  for (int64_t i = 0; i < count; i++) error += square(found[i] - expected[i]), size += square(expected[i]);
  const bool fine = error <= square(tolerance) * size;
  *(fine ? &passed : &failed) += 1;
  if (!fine && failed < 20)
    printf("%s: %s is off by %g at length %lld\n", simd->name, what, sqrt(error / size), (long long)count);
}

static void check_lengths(const vring_simd *simd, const vring_kernel *kernel, vring_quantity quantity,
                          int source_count, int target_count) {
  const vring_pair_sum sum = vring_pair_sum_for(simd, kernel, quantity);
  const int size = target_count * sum.result_width;
  const bool sheet = vring_kernel_space(kernel->shape.type) == VRING_SPACE_SHEET;
  /* Every third set is wide, to reach the short cuts and the Bessel kernels' tail. */
  const double scale = sheet || target_count % 3 ? 1 : 300;
  double *sources = random_array(source_count * sum.source_width, scale),
         *targets = random_array(target_count * sum.target_width, scale);
  double *found = random_array(size, 1e-3), *expected = random_array(size, 0);
  for (int i = 0; i < source_count + target_count && sheet; i++) {
    vring_sheet_point *point = i < source_count ? (vring_sheet_point *)sources + i
                                                : (vring_sheet_point *)targets + (i - source_count);
    *point = vring_sheet_point_from(3 * point->x, point->y, point->strength);
  }
  if (source_count > 0 && target_count > 1)
    memcpy(targets, sources, (size_t)sum.target_width * sizeof(double)); /* a point on itself */
  memcpy(expected, found, (size_t)size * sizeof(double));
  sum.loop(kernel, sources, source_count, targets, target_count, found);
  scalar->find(kernel, quantity)(kernel, sources, source_count, targets, target_count, expected);
  char what[64];
  snprintf(what, sizeof what, "kernel %d, images %d, quantity %d", kernel->shape.type, kernel->images,
           quantity);
  compare(what, simd, found, expected, size,
          quantity == VRING_GRADIENT || kernel->images == VRING_IMAGES_SHORT_RANGE ? 1e-10 : 1e-12);
  free(sources), free(targets), free(found), free(expected);
}

static void check_quantity(const vring_simd *simd, const vring_kernel *kernel, vring_quantity quantity) {
  if (!scalar->find(kernel, quantity)) return;
  for (int targets = 0; targets <= MOST_TARGETS; targets++) check_lengths(simd, kernel, quantity, 7, targets);
  for (int sources = 0; sources <= MOST_SOURCES; sources++)
    check_lengths(simd, kernel, quantity, sources, 10);
}

static void check_kernel(const vring_simd *simd, vring_kernel_shape shape) {
  vring_kernel kernel;
  if (vring_kernel_create(&shape, &kernel) != VRING_OK) abort();
  const vring_space space = vring_kernel_space(shape.type);
  for (int images = 0; images < (space == VRING_SPACE_SHEET ? 1 : VRING_IMAGE_RULES); images++) {
    kernel.images = images, kernel.period = 0.9, kernel.reach = 0.4;
    if (images == VRING_IMAGES_SHORT_RANGE && vring_kernel_keep_short_range(&kernel, 4, 0.7) != VRING_OK)
      abort();
    if (space == VRING_SPACE_2D && images == VRING_IMAGES_NEAREST) continue;
    const int last =
        space == VRING_SPACE_2D && images != VRING_IMAGES_NONE ? VRING_POTENTIAL : VRING_VORTICITY;
    for (int quantity = 0; quantity <= last; quantity++) check_quantity(simd, &kernel, quantity);
  }
  vring_kernel_free(&kernel);
}

/* Targets in a cube, and sources in it and all round it, in any units and far from the origin. */
static void check_single_sum(const vring_simd *simd, const vring_kernel *kernel, vring_quantity quantity,
                             double side, int source_count, int target_count) {
  const vring_pair_sum sum = vring_pair_sum_in_single(simd, kernel, quantity);
  const int size = target_count * sum.result_width;
  double *sources = random_array(6 * source_count, 3 * side), *targets = random_array(3 * target_count, side);
  double *found = random_array(size, 0), *expected = random_array(size, 0);
  for (int i = 0; i < source_count && i < target_count; i++) /* some on themselves, some very close */
    for (int d = 0; d < 3; d++) sources[6 * i + d] = targets[3 * i + d] + (i % 3) * 1e-3 * side * drand48();
  for (int i = 0; i < source_count; i++) sources[6 * i] += 1e6 * side;
  for (int i = 0; i < target_count; i++) targets[3 * i] += 1e6 * side;

  if (kernel->images == VRING_IMAGES_SHORT_RANGE) { /* its error counts against the whole kernel's sum */
    vring_kernel whole = *kernel;
    whole.images = VRING_IMAGES_NONE;
    scalar->find(&whole, quantity)(&whole, sources, source_count, targets, target_count, found);
    memcpy(expected, found, (size_t)size * sizeof *found);
  }
  sum.loop(kernel, sources, source_count, targets, target_count, found);
  scalar->find(kernel, quantity)(kernel, sources, source_count, targets, target_count, expected);
  char what[96];
  snprintf(what, sizeof what, "single kernel %d, images %d, quantity %d, side %g", kernel->shape.type,
           kernel->images, quantity, side / kernel->shape.delta);
  compare(what, simd, found, expected, size, kernel->single.tolerance);
  free(sources), free(targets), free(found), free(expected);
}

static void check_single(const vring_simd *simd, vring_kernel_shape shape, double tolerance, bool is_short) {
  static const double sides[] = {0.5, 3, 20, 1e5}; /* in delta; the last is past the range of floats */
  for (int n = 0; n < (is_short ? 3 : LENGTH(sides)); n++) {
    vring_kernel kernel;
    shape.delta = 0.11 * pow(1e9, n % 3 - 1);
    const double side = sides[n] * shape.delta, reach = fmax(side, 5 * shape.delta);
    if (vring_kernel_create(&shape, &kernel) != VRING_OK) abort();
    if (is_short &&
        vring_kernel_keep_short_range(&kernel, sqrt(log(8 / tolerance)) / reach, reach) != VRING_OK)
      abort();
    vring_kernel_allow_single(&kernel, tolerance);
    if (kernel.single.tolerance != tolerance) abort();
    for (int quantity = 0; quantity <= VRING_GRADIENT; quantity++) {
      check_single_sum(simd, &kernel, quantity, side, 1100, 35);
      for (int count = 0; count <= 18; count++)
        check_single_sum(simd, &kernel, quantity, side, count ? 40 + count : 0, count);
      check_single_sum(simd, &kernel, quantity, side, 0, 3);
    }
    vring_kernel_free(&kernel);
  }
}

static void check_series(const vring_simd *simd, int dimension, int count) {
  enum { DEGREE = 5, SERIES = 2, SIZE = 56 * SERIES };
  double *points = random_array(count * (dimension + SERIES), 1), moments[2][SIZE] = {{0}},
         *values[2] = {random_array(count * SERIES, 0), random_array(count * SERIES, 0)};
  const vring_series_task task = {dimension, DEGREE, SERIES, {0.1, 0, -0.1},
                                  0.6,       points, count,  dimension + SERIES};
  scalar->add_moments(&task, moments[0]);
  simd->add_moments(&task, moments[1]);
  compare("moments", simd, moments[1], moments[0], SIZE, 1e-13);
  scalar->add_series_values(&task, moments[0], values[0]);
  simd->add_series_values(&task, moments[0], values[1]);
  compare("series", simd, values[1], values[0], count * SERIES, 1e-13);
  free(points), free(values[0]), free(values[1]);
}

/* Random numbers in the first `used` places of each row, and zeros in its padding. */
static void *padded_rows(bool single, int rows, int used) {
  const size_t size = (size_t)rows * (size_t)vring_padded(used) * (size_t)vring_number_size(single);
  void *numbers = NULL;
  if (posix_memalign(&numbers, 64, size) != 0) abort();
  for (int i = 0; i < rows * vring_padded(used); i++)
    vring_set_number(single, numbers, i, i % vring_padded(used) < used ? drand48() - 0.5 : 0);
  return numbers;
}

/* The pairs share two boxes of sums. */
static void check_translation(const vring_simd *simd, bool single, int components, int length, int count) {
  enum { MOST_PAIRS = 13, MOST_SUMS = 6 * 96 };
  const int rank = 1 + 7 * length % 71;
  const int stride = vring_padded(length);
  const int size = vring_number_size(single);
  const vring_factors matrix = {length, rank, single, padded_rows(single, length, rank),
                                padded_rows(single, rank, length)};
  void *sign = padded_rows(single, 1, length);
  char *moments = padded_rows(single, 1, count * length * components);
  double results[2][MOST_SUMS];
  for (int which = 0; which < 2; which++) {
    _Alignas(64) char sums[sizeof results[0]] = {0};
    vring_box_pair pairs[MOST_PAIRS];
    for (int p = 0; p < count; p++)
      pairs[p] = (vring_box_pair){moments + p * length * components * size, sums + p % 2 * 3 * stride * size};
    (which ? simd : scalar)
        ->translate(&(vring_translation_task){&matrix, sign, components, stride, pairs, count});
    for (int i = 0; i < MOST_SUMS; i++) results[which][i] = vring_number_at(single, sums, i);
  }
  compare("translation", simd, results[1], results[0], MOST_SUMS, single ? 1e-6 : 1e-13);
  free(matrix.left), free(matrix.right), free(sign), free(moments);
}

/* The points lie at random, in a file along z, or on nodes. */
static void check_stencils(const vring_simd *simd, vring_interpolation_kernel interpolation, int count,
                           int layout) {
  enum { N = 10, SIZE = N * N * N * VRING_NODE_WIDTH, MOST = 40 };
  _Alignas(64) double grid[2][SIZE] = {{0}}, field[2 * SIZE];
  double gathered[2][MOST][6] = {{{0}}}, *rows = random_array(6 * count, 5), *results[2][MOST];
  const double *points[MOST];
  int64_t offset[3][N + VRING_WIDEST_STENCIL];
  const vring_node_map map = {
      {0.3, {N, N, N}, interpolation},
      {1 - interpolation.width / 2, 1 - interpolation.width / 2, 1 - interpolation.width / 2},
      {offset[0], offset[1], offset[2]},
      0};
  for (int d = 0, stride = SIZE / N; d < 3; d++, stride /= N)
    for (int i = 0; i < N + interpolation.width; i++)
      offset[d][i] = d < 2 && i == 3 ? VRING_ABSENT_NODE : i % N * stride;
  for (int i = 0; i < 2 * SIZE; i++) field[i] = drand48();
  for (int p = 0; p < count; p++) {
    double *point = rows + 6 * p;
    for (int d = 0; d < 3 && layout == 1; d++) point[d] = 0.3 * (d < 2 ? d + 1 : p) + 0.29 * drand48();
    for (int d = 0; d < 3 && layout == 2; d++) point[d] = 0.3 * round(point[d] / 0.3);
    points[p] = point, results[0][p] = gathered[0][p], results[1][p] = gathered[1][p];
  }
  for (int which = 0; which < 2; which++) {
    (which ? simd : scalar)->spread(&map, points, count, grid[which]);
    (which ? simd : scalar)->gather(&map, points, count, field, 1 + count % 2, results[which]);
  }
  compare("spreading", simd, grid[1], grid[0], SIZE, 1e-13);
  compare("gathering", simd, (double *)gathered[1], (double *)gathered[0], 6 * count, 1e-13);
  free(rows);
}

static void check_in_single(const vring_simd *simd, vring_kernel_shape shape) {
  if (vring_kernel_space(shape.type) != VRING_SPACE_3D) return;
  check_single(simd, shape, 1e-6, false);
  check_single(simd, shape, 1e-4, false);
  check_single(simd, shape, 3e-5, true);
}

static void for_each_kernel(const vring_simd *simd, void check(const vring_simd *, vring_kernel_shape)) {
  for (int type = 0; type < VRING_KERNEL_TYPES; type++) {
    const int highest = type == VRING_KERNEL_GAUSSIAN_2D ? 8 : type == VRING_KERNEL_GAUSSIAN_3D ? 4 : 2;
    for (int order = 2; order <= highest; order += 2)
      check(simd,
            (vring_kernel_shape){type, type == VRING_KERNEL_EXPONENTIAL ? 0.4 : 0.11, order, 3, {1, 2, 4}});
  }
}

int main(void) {
  if (vring_simd_choose("scalar", &scalar) != VRING_OK) return 1;
  for (int i = 0; vring_simd_available(i) != scalar; i++) {
    const vring_simd *simd = vring_simd_available(i);
    printf("checking %s\n", simd->name);
    srand48(1988);
    for_each_kernel(simd, check_kernel);
    for_each_kernel(simd, check_in_single);
    check_kernel(simd, (vring_kernel_shape){.type = VRING_KERNEL_KRASNY});
    for (int dimension = 2; dimension <= 3; dimension++) {
      const vring_kernel bump = vring_bump_kernel(dimension, 0.2, 3, -1, 0.7);
      check_quantity(simd, &bump, VRING_BUMP);
      for (int count = 0; count <= 2 * MOST_TARGETS; count++) check_series(simd, dimension, count);
    }
    for (int count = 0; count <= 34; count++) {
      for (int shape = 0; shape < VRING_INTERPOLATION_SEMICIRCLE; shape++)
        for (int layout = 0; layout < 3; layout++)
          check_stencils(simd, vring_interpolation_kernel_of(shape), count, layout);
      check_stencils(simd, (vring_interpolation_kernel){VRING_INTERPOLATION_SEMICIRCLE, 4 + 2 * (count % 5)},
                     count, count % 3);
    }
    for (int components = 1; components <= 3; components += 2)
      for (int length = 1; length <= 90; length++)
        for (int single = 0; single < 2; single++)
          check_translation(simd, single, components, length, 1 + length % 13);
  }
  printf("%d passed, %d failed\n", passed, failed);
  return failed > 0 || passed == 0;
}
