/* The GPU's pair loops against the plain scalar ones: each kernel, quantity, rule for images and precision.
 * It needs no MPI. */
#include <string.h>

#include "../support/verdicts.h"
#include "kernels/gaussian_mixture.h"
#include "kernels/gpu/all_pairs.h"
#include "kernels/simd/dispatch.h"

static vring_gpu *gpu;
static const vring_simd *scalar;
static double worst_in_double, worst_share_in_single;

/* Points in a cube. The first targets lie on sources, or very near them. */
typedef struct {
  int source_count, target_count;
  double side, origin, strength;
  double *sources, *targets;
} cloud;

static double *new_array(int64_t count) {
  double *values = calloc((size_t)count * sizeof(double) + (count == 0), 1);
  if (!values) abort();
  return values;
}

static void fill(cloud *points, double delta) {
  points->sources = new_array(6 * points->source_count),
  points->targets = new_array(3 * points->target_count);
  for (int i = 0; i < 6 * points->source_count; i++)
    points->sources[i] = i % 6 < 3 ? points->origin + 3 * points->side * (drand48() - 0.5)
                                   : points->strength * (drand48() - 0.4);
  for (int i = 0; i < 3 * points->target_count; i++)
    points->targets[i] = points->origin + points->side * (drand48() - 0.5);
  for (int i = 0; i < points->source_count / 2 && i < points->target_count; i++)
    for (int d = 0; d < 3; d++)
      points->sources[6 * i + d] = points->targets[3 * i + d] + (i % 3) * 0.4 * delta * drand48();
}

static void free_cloud(cloud *points) { free(points->sources), free(points->targets); }

/* Ewald's short range is a small difference, so its error counts against the whole kernel's sum. */
static double *results_to_add_to(const vring_pair_sum *sum, const cloud *points) {
  double *results = new_array(points->target_count * sum->result_width);
  vring_kernel whole = *sum->kernel;
  whole.images = VRING_IMAGES_NONE;
  if (sum->kernel->images == VRING_IMAGES_SHORT_RANGE)
    scalar->find(&whole, sum->quantity)(&whole, points->sources, points->source_count, points->targets,
                                        points->target_count, results);
  return results;
}

static void judge(const char *how, const vring_pair_sum *sum, const cloud *points, const double *found,
                  const double *expected) {
  const vring_kernel *kernel = sum->kernel;
  double sums[2] = {0};
  add_squares(found, expected, points->target_count * sum->result_width, sums);
  const double error = relative_error(sums);
  /* A table's slope has fewer digits than its value. */
  const bool takes_slope =
      sum->quantity == VRING_GRADIENT && (kernel->factor.coefficients || kernel->long_factor.coefficients);
  const double round_off = takes_slope ? 1e-10 : 1e-13;
  if (sum->single) worst_share_in_single = fmax(worst_share_in_single, error / kernel->single.tolerance);
  if (!sum->single && !takes_slope) worst_in_double = fmax(worst_in_double, error);
  char what[200];
  snprintf(what, sizeof what,
           "%s: kernel %d, images %d, quantity %d, single %d, %d sources, %d targets, side %g delta", how,
           kernel->shape.type, kernel->images, sum->quantity, sum->single, points->source_count,
           points->target_count, points->side / kernel->shape.delta);
  expect_below(what, error, sum->single ? kernel->single.tolerance : round_off);
}

/* The sources come in three blocks, of which one is empty. */
static void check_direct(const vring_pair_sum *sum, cloud points) {
  fill(&points, sum->kernel->shape.delta);
  double *found = results_to_add_to(sum, &points), *expected = results_to_add_to(sum, &points);
  const int some = points.source_count / 3;
  ALL_PAIRS_ON_GPU(pairs);
  MUST(vring_all_pairs_start(sum, points.targets, points.target_count, points.source_count, &pairs));
  MUST(vring_all_pairs_add(&pairs, points.sources, some));
  MUST(vring_all_pairs_add(&pairs, NULL, 0));
  MUST(vring_all_pairs_add(&pairs, points.sources + 6 * some, points.source_count - some));
  MUST(vring_all_pairs_finish(&pairs, found));
  scalar->find(sum->kernel, sum->quantity)(sum->kernel, points.sources, points.source_count, points.targets,
                                           points.target_count, expected);
  judge("direct", sum, &points, found, expected);
  free(found), free(expected), free_cloud(&points);
}

/* Boxes of targets, each with some runs of sources or of their images. The first box has none. Each run is
 * added `piece` sources at a time, from rows of their own. The plain sum goes to `expected`, unless that is
 * NULL. */
static void sum_boxes(const vring_pair_sum *sum, const cloud *points, int piece, double *found,
                      double *expected) {
  static const int box_ends[] = {3, 4, 70, 200}, run = 45;
  GPU_LISTS(lists);
  for (int box = 0, first = 0; box < LENGTH(box_ends); first = box_ends[box++]) {
    for (int r = 0; r < 2 * box; r++) {
      const vring_source_range image = {.flips = r == 2   ? 0x31
                                                 : r == 3 ? 0x1b
                                                          : 0,
                                        .shift = {r == 2 || r == 3 ? 2 * points->origin : 0,
                                                  r == 3 ? 2 * points->origin : 0, r > 2 ? points->side : 0}};
      const double *rows = points->sources + 6 * run * r;
      for (int j = 0; j < run; j += piece) {
        vring_gpu_lists_hold(&lists, rows, 1); /* which no list uses */
        vring_gpu_lists_add(&lists, vring_gpu_lists_hold(&lists, rows + 6 * j, piece), piece, image);
      }
      for (int j = 0; expected && j < run; j++) {
        double source[6];
        for (int c = 0; c < 6; c++)
          source[c] = (image.flips >> c & 1 ? -1 : 1) * rows[6 * j + c] + (c < 3 ? image.shift[c] : 0);
        scalar->find(sum->kernel, sum->quantity)(sum->kernel, source, 1, points->targets + 3 * first,
                                                 box_ends[box] - first, expected + first * sum->result_width);
      }
    }
    vring_gpu_lists_close(&lists, first, box_ends[box] - first);
  }
  MUST(vring_gpu_start_listed(sum, points->targets, points->target_count, &lists, 4 * points->side));
  MUST(vring_gpu_finish(gpu, found));
}

static void check_listed(const vring_pair_sum *sum, double side) {
  cloud points = {.source_count = 270, .target_count = 200, .side = side, .origin = 7 * side, .strength = 1};
  fill(&points, sum->kernel->shape.delta);
  double *found = results_to_add_to(sum, &points), *again = results_to_add_to(sum, &points),
         *expected = results_to_add_to(sum, &points);
  sum_boxes(sum, &points, 45, found, expected);
  sum_boxes(sum, &points, 5, again, NULL);
  judge("listed", sum, &points, found, expected);
  double sums[2] = {0};
  add_squares(again, found, points.target_count * sum->result_width, sums);
  expect_below("the same sources in other ranges", sums[0], 0);
  free(found), free(again), free(expected), free_cloud(&points);
}

static void check_sum(vring_pair_sum sum) {
  static const int counts[][2] = {{0, 0}, {0, 5}, {5, 0}, {7, 1}, {33, 31}, {97, 129}, {700, 65}, {40, 300}};
  const double delta = sum.kernel->shape.delta;
  const bool is_free = sum.kernel->images == VRING_IMAGES_NONE;
  sum.gpu = gpu;
  for (int i = 0; i < LENGTH(counts); i++)
    check_direct(&sum, (cloud){counts[i][0], counts[i][1], .side = 4 * delta, .strength = 1});
  check_listed(&sum, 5 * delta);
  if (!is_free) return;

  /* Within one core; far from the origin, with strengths past a float's range; too wide for floats; in
   * slices. */
  check_direct(&sum, (cloud){200, 40, .side = 0.1 * delta, .strength = 1e-60});
  check_direct(&sum, (cloud){200, 40, .side = 300 * delta, .origin = 1e6 * delta, .strength = 1e60});
  check_direct(&sum, (cloud){200, 40, .side = 2e6 * delta, .strength = 1});
  check_direct(&sum, (cloud){200, 40, .side = 1e11 * delta, .strength = 1});
  check_direct(&sum, (cloud){4000, 3, .side = 30 * delta, .strength = 1});
  /* So many sources that they take two launches. */
  if (sum.kernel->shape.type == VRING_KERNEL_BALL)
    check_direct(&sum, (cloud){400000, 2, .side = 30 * delta, .strength = 1});
}

static void check_kernel(vring_kernel_shape shape) {
  vring_kernel kernel;
  MUST(vring_kernel_create(&shape, &kernel));
  for (int images = 0; images < VRING_IMAGE_RULES; images++) {
    kernel.images = images, kernel.period = 9 * shape.delta, kernel.reach = 4 * shape.delta;
    const bool is_short = images == VRING_IMAGES_SHORT_RANGE;
    if (is_short) MUST(vring_kernel_keep_short_range(&kernel, 0.4 / shape.delta, 8 * shape.delta));
    for (int quantity = 0; quantity <= VRING_GRADIENT; quantity++) {
      check_sum(vring_pair_sum_for(scalar, &kernel, quantity));
      for (int coarse = 0; coarse < 2; coarse++) {
        vring_kernel_allow_single(&kernel, coarse ? 1e-4 : is_short ? 3e-5 : 1e-6);
        const vring_pair_sum sum = vring_pair_sum_in_single(vring_simd_available(0), &kernel, quantity);
        const bool has_jump = vring_kernel_is_compact(shape.type) && quantity == VRING_GRADIENT;
        expect_below("a loop in single precision is missing", !sum.single,
                     has_jump || images == VRING_IMAGES_NEAREST);
        if (sum.single) check_sum(sum);
      }
    }
  }
  vring_kernel_free(&kernel);
}

/* No GPU has room for the targets that this claims to have, and it must fail before it reads them. */
static void check_lack_of_memory(void) {
  vring_kernel kernel;
  MUST(vring_kernel_create(&(vring_kernel_shape){.type = VRING_KERNEL_BALL, .delta = 1}, &kernel));
  vring_pair_sum sum = vring_pair_sum_for(scalar, &kernel, VRING_VELOCITY);
  sum.gpu = gpu;
  const bool fails =
      vring_gpu_start(&sum, (vring_gpu_targets){.count = (int64_t)1e12, .slices = 1}) == VRING_FAILED;
  expect_below("a lack of memory goes unreported",
               !(fails && vring_error_take_fatal() && strstr(vring_error_message(), "out of memory")), 0);
  vring_kernel_free(&kernel);
}

int main(void) {
  MUST(vring_simd_choose("scalar", &scalar));
  MUST(vring_gpu_open(0, 1, &gpu));
  check_lack_of_memory();
  for (int type = 0; type <= VRING_KERNEL_GAUSSIAN_3D; type++)
    check_kernel((vring_kernel_shape){.type = type, .delta = type % 2 ? 3e-9 : 7e5, .order = 2});
  check_kernel((vring_kernel_shape){.type = VRING_KERNEL_GAUSSIAN_3D, .delta = 0.1, .order = 4});
  printf(
      "%s: %d passed, %d failed. The largest errors were %.1e in double precision, and %.2f of the tolerance "
      "in single.\n",
      vring_gpu_name(gpu), passed, failed, worst_in_double, worst_share_in_single);
  vring_gpu_close(gpu);
  return failed > 0;
}
