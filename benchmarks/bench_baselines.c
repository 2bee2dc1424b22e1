/* Prints the baselines as a line of JSON: the yardstick, the plain loop at the compiler's best with and
 * without AVX-512, and one real FFTW transform of a grid of 128^3, with a measured plan. */
#include <fftw3.h>
#include <math.h>
#include <stdio.h>

#include "yardstick.h"

static double transform_seconds(int n) {
  double *real = fftw_alloc_real((size_t)n * n * n), best = INFINITY;
  fftw_complex *modes = fftw_alloc_complex((size_t)n * n * (n / 2 + 1));
  fftw_plan plan = real && modes ? fftw_plan_dft_r2c_3d(n, n, n, real, modes, FFTW_MEASURE) : NULL;
  for (int repeat = 0; plan && repeat < 10; repeat++) {
    for (int i = 0; i < n * n * n; i++) real[i] = i % 7;
    const double start = now();
    fftw_execute(plan);
    best = fmin(best, now() - start);
  }
  if (plan) fftw_destroy_plan(plan);
  fftw_free(real);
  fftw_free(modes);
  return best;
}

int main(void) {
  const yardstick unit = measure_yardstick();
  const double transform = transform_seconds(128);
  const double best = fmax(measure_native_yardstick().plain_pairs, measure_wide_yardstick().plain_pairs);
  printf(
      "{\"plain_pairs\": %g, \"peak_slots\": %g, \"native_pairs\": %g, \"narrow_pairs\": %g, "
      "\"fft_128_seconds\": %g}\n",
      unit.plain_pairs, unit.peak_slots, best, measure_narrow_yardstick().plain_pairs, transform);
  return !isfinite(transform);
}
