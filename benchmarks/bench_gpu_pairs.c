/* The pairs that a GPU sums in a second by the direct sum, with the copies to it and back. It needs no MPI.
 *
 *   bench_gpu_pairs [COUNT]
 *
 * The baseline is one core of the host, which also gives the error at a sample of the targets. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/maths.h"
#include "kernels/gpu/all_pairs.h"
#include "kernels/simd/dispatch.h"
#include "shape_points.h"

enum { SAMPLE = 192, REPEATS = 3, TARGET_COUNT = 1000000 };

typedef struct {
  const char *name, *shape;
  vring_kernel_type type;
  vring_quantity quantity;
  double share;      /* of the count */
  double targets[2]; /* pairs a second on an H100 at TARGET_COUNT, in double and in single precision; 0 for
                        none */
} pair_case;

static const pair_case cases[] = {
    {"ball", "rings", VRING_KERNEL_BALL, VRING_VELOCITY, 1, {4e11, 1.2e12}},
    {"ball", "cube", VRING_KERNEL_BALL, VRING_VELOCITY, 1, {4e11, 1.2e12}},
    {"ball, potential", "rings", VRING_KERNEL_BALL, VRING_POTENTIAL, 0.25, {0}},
    {"winckelmans", "rings", VRING_KERNEL_WINCKELMANS, VRING_VELOCITY, 0.25, {0}},
    {"winckelmans, gradient", "lattice", VRING_KERNEL_WINCKELMANS, VRING_GRADIENT, 0.25, {0}},
    {"gaussian", "rings", VRING_KERNEL_GAUSSIAN_3D, VRING_VELOCITY, 0.25, {0}},
    {"gaussian, gradient", "lattice", VRING_KERNEL_GAUSSIAN_3D, VRING_GRADIENT, 0.25, {0}},
};

static double seconds_now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static vring_status time_on_gpu(const vring_pair_sum *sum, const vring_table *sources,
                                const vring_table *targets, vring_table *results, double *best) {
  *best = INFINITY;
  TRY(vring_table_create(results, sum->result_width, targets->count));
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    memset(results->values, 0, (size_t)(results->count * results->width) * sizeof(double));
    const double start = seconds_now();
    ALL_PAIRS_ON_GPU(pairs);
    TRY(vring_all_pairs_start(sum, targets->values, targets->count, sources->count, &pairs));
    TRY(vring_all_pairs_add(&pairs, sources->values, sources->count));
    TRY(vring_all_pairs_finish(&pairs, results->values));
    *best = fmin(*best, seconds_now() - start);
  }
  return VRING_OK;
}

static vring_status measure(vring_gpu *gpu, const pair_case *one, int64_t count, bool *is_met) {
  const double tolerance = 1e-5;
  const vring_simd *simd = vring_simd_available(0);
  RELEASED_BY(vring_kernel_free) vring_kernel kernel;
  TABLE(sources);
  TABLE(targets);
  TABLE(results);
  TRY(vring_kernel_create(&(vring_kernel_shape){.type = one->type, .delta = 0.005, .order = 2}, &kernel));
  vring_kernel_allow_single(&kernel, tolerance);
  TRY(vring_table_create(&sources, 6, count));
  for (int64_t i = 0; i < count; i++)
    source_of_shape(one->shape, VRING_SPACE_3D, i, count, vring_row(&sources, i));
  TRY(vring_table_extract(&sources, vring_position_column(3), &targets));

  double sample[SAMPLE][3], exact[SAMPLE * 12] = {0};
  for (int i = 0; i < SAMPLE; i++) vring_copy_row(sample[i], vring_row(&targets, i * count / SAMPLE), 3);
  const double start = seconds_now();
  simd->find(&kernel, one->quantity)(&kernel, sources.values, count, sample[0], SAMPLE, exact);
  const double core_rate = (double)count * SAMPLE / (seconds_now() - start);

  for (int single = 0; single < 2; single++) {
    vring_pair_sum sum =
        (single ? vring_pair_sum_in_single : vring_pair_sum_for)(simd, &kernel, one->quantity);
    sum.gpu = gpu;
    double seconds = 0, squares[2] = {0};
    TRY(time_on_gpu(&sum, &sources, &targets, &results, &seconds));
    for (int k = 0; k < SAMPLE * results.width; k++) {
      squares[0] +=
          square(vring_row(&results, k / results.width * count / SAMPLE)[k % results.width] - exact[k]);
      squares[1] += square(exact[k]);
    }
    const double rate = square((double)count) / seconds, error = sqrt(squares[0] / squares[1]);
    const double target = count == TARGET_COUNT ? one->targets[single] : 0;
    const bool is_right = error <= (single ? tolerance : 1e-12);
    printf("| %s | %s | %lld | %s | %.2e | %.0f | %.1e | %s |\n", one->name, one->shape, (long long)count,
           single ? "single" : "double", rate, rate / core_rate, error,
           !is_right       ? "WRONG"
           : rate < target ? "MISSED"
           : target > 0    ? "met"
                           : "");
    *is_met &= is_right && rate >= target;
  }
  return VRING_OK;
}

int main(int argc, char **argv) {
  const double count = argc > 1 ? strtod(argv[1], NULL) : TARGET_COUNT;
  vring_keep_freed_memory(); /* as the program does */
  vring_gpu *gpu = NULL;
  bool is_met = true;
  vring_status status =
      count >= 1e3 && count <= 1e8 ? vring_gpu_open(0, 1, &gpu) : REFUSE("COUNT must be from 1e3 to 1e8");
  if (status == VRING_OK)
    printf(
        "%s, beside one core with %s in double precision\n| kernel | shape | nodes | precision | pairs a "
        "second | cores | error | target |\n",
        vring_gpu_name(gpu), vring_simd_available(0)->name);
  for (int i = 0; i < LENGTH(cases) && status == VRING_OK; i++)
    status = measure(gpu, &cases[i], (int64_t)(cases[i].share * count), &is_met);
  if (status != VRING_OK) fprintf(stderr, "bench_gpu_pairs: %s\n", vring_error_message());
  vring_gpu_close(gpu);
  return status != VRING_OK || !is_met;
}
