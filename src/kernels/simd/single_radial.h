/* The 3D kernels in single precision, for a run of sources and a vector of targets. Each stage is a short
 * loop through memory, which keeps many pairs in flight with few registers. */
#ifndef VRING_KERNELS_SIMD_SINGLE_RADIAL_H
#define VRING_KERNELS_SIMD_SINGLE_RADIAL_H

#include "kernels/simd/local_frame.h"
/* after the vocabulary */
#include "kernels/formulas/single_3d.h"

enum { RUN = 64, CHAINS = 2 * SOURCES_AT_ONCE };

typedef struct {
  fvec d[RUN][3], r2[RUN];
  fvec part[VRING_RADIAL_PARTS][RUN];
  const uint16_t *sources;
  int count; /* a multiple of SOURCES_AT_ONCE */
} pair_run;

// NOLINTBEGIN(bugprone-macro-parentheses): this declares its counter
#define FOR_RUN(n, run)                                                                              \
  for (int n##_first = 0, n##_end = (run)->count; n##_first < n##_end; n##_first += SOURCES_AT_ONCE) \
  UNROLLED for (int n##_step = 0, n = n##_first; n##_step < SOURCES_AT_ONCE; n##_step++, n++)
// NOLINTEND(bugprone-macro-parentheses)

/* Past `end`, this gives the value there. */
static void evaluate_polynomial(const vring_polynomial *restrict fit, float end, const pair_run *restrict run,
                                fvec *restrict values) {
  for (int first = 0; first < run->count; first += CHAINS) {
    fvec t[CHAINS];
    fvec sum[CHAINS];
    UNROLLED for (int n = 0; n < CHAINS; n++) {
      t[n] = polynomial_variable(run->r2[first + n], end);
      sum[n] = fvec_all(fit->coefficients[fit->count - 1]);
    }
    for (int k = fit->count - 2; k >= 0; k--) {
      UNROLLED for (int n = 0; n < CHAINS; n++) sum[n] = sum[n] * t[n] + fit->coefficients[k];
    }
    UNROLLED for (int n = 0; n < CHAINS; n++) values[first + n] = sum[n];
  }
}

/* Sets one part of a run from its r2, which must be set up to a multiple of CHAINS. */
INLINE void weigh_close_part(vring_radial_part part, const vring_local_kernel *restrict kernel,
                             pair_run *restrict run) {
  const float delta2 = kernel->delta2;
  const fvec none = fvec_all(0);
  const fvec *r2 = run->r2;
  fvec *values = run->part[part];
  fvec fitted[RUN];
  if (kernel->type == VRING_KERNEL_BALL && part != VRING_RADIAL_SLOPE) {
    FOR_RUN(n, run) values[n] = close_part(VRING_KERNEL_BALL, part, r2[n], delta2, none);
  } else if (kernel->type == VRING_KERNEL_CHORIN && part != VRING_RADIAL_SLOPE) {
    FOR_RUN(n, run) values[n] = close_part(VRING_KERNEL_CHORIN, part, r2[n], delta2, none);
  } else if (kernel->type == VRING_KERNEL_ROSENHEAD_MOORE) {
    FOR_RUN(n, run) values[n] = close_part(VRING_KERNEL_ROSENHEAD_MOORE, part, r2[n], delta2, none);
  } else if (kernel->type == VRING_KERNEL_WINCKELMANS) {
    FOR_RUN(n, run) values[n] = close_part(VRING_KERNEL_WINCKELMANS, part, r2[n], delta2, none);
  } else {
    evaluate_polynomial(&kernel->fits->softening[part], kernel->core2, run, fitted);
    FOR_RUN(n, run) values[n] = close_part(VRING_KERNEL_GAUSSIAN_3D, part, r2[n], delta2, fitted[n]);
  }

  if (kernel->reach2 == 0) return;
  evaluate_polynomial(&kernel->fits->long_range[part], kernel->reach2, run, fitted);
  FOR_RUN(n, run) values[n] = short_range_part(kernel, part, r2[n], values[n], fitted[n]);
}

INLINE void add_bell(vring_quantity quantity, const vring_local_kernel *restrict kernel,
                     pair_run *restrict run) {
  FOR_RUN(n, run) {
    const fvec bell = bell_at(run->r2[n], kernel->delta2);
    UNROLLED for (int part = 0; part < VRING_RADIAL_PARTS; part++) {
      if (needs_part(quantity, part)) run->part[part][n] += kernel->bell_height[part] * bell;
    }
  }
}

/* Sets d and r2, with all digits. */
static void separate_close(const local_sources *restrict sources, const local_targets *restrict targets,
                           pair_run *restrict run) {
  FOR_RUN(n, run) {
    const int j = run->sources[n];
    fvec d[3];
    UNROLLED for (int i = 0; i < 3; i++) {
      d[i] = (targets->x[i] - sources->x[i][j]) + (targets->rest[i] - sources->rest[i][j]);
      run->d[n][i] = d[i];
    }
    run->r2[n] = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
  }
  for (int n = run->count; n % CHAINS != 0; n++) run->r2[n] = fvec_all(0);
}

/* Sets the parts that the quantity needs, and for the gradient d, where no pair is within the core. */
INLINE void weigh_distant_as(bool is_winckelmans, vring_quantity quantity, int vectors, float delta2,
                             const local_sources *restrict sources, const local_targets *restrict targets,
                             pair_run *restrict run) {
  FOR_RUN(n, run) {
    const int j = run->sources[n];
    UNROLLED for (int v = 0; v < vectors; v++) {
      fvec x = fvec_all(delta2);
      UNROLLED for (int i = 0; i < 3; i++) {
        const fvec d = targets[v].x[i] - sources->x[i][j];
        if (quantity == VRING_GRADIENT) run[v].d[n][i] = d;
        x += d * d;
      }
      UNROLLED for (int part = 0; part < VRING_RADIAL_PARTS; part++) {
        if (needs_part(quantity, part)) run[v].part[part][n] = distant_part(is_winckelmans, part, x, delta2);
      }
    }
  }
}

INLINE void weigh_distant(vring_quantity quantity, int vectors, const vring_local_kernel *kernel,
                          const local_sources *sources, const local_targets *targets, pair_run *run) {
  const float delta2 = distant_softening(kernel->type, kernel->delta2);
  if (kernel->type == VRING_KERNEL_WINCKELMANS) {
    weigh_distant_as(true, quantity, vectors, delta2, sources, targets, run);
  } else {
    weigh_distant_as(false, quantity, vectors, delta2, sources, targets, run);
  }
}

#endif
