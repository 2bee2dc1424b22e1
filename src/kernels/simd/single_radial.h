/* The 3D kernels in single precision, for a run of sources and a vector of targets. Each stage is a short
 * loop through memory, which keeps many pairs in flight with few registers. */
#ifndef VRING_KERNELS_SIMD_SINGLE_RADIAL_H
#define VRING_KERNELS_SIMD_SINGLE_RADIAL_H

#include "kernels/simd/local_frame.h"

enum { RUN = 64, CHAINS = 2 * SOURCES_AT_ONCE };

/* A kernel in the frame's unit. */
typedef struct {
  vring_kernel_type type;
  const vring_single *fits;
  float delta2, core2, reach2; /* a reach of 0 if the whole kernel is summed */
  float long_range_unit[VRING_RADIAL_PARTS];
  float bell_height[VRING_RADIAL_PARTS]; /* a Gaussian of order 4 has so much of exp(-r2 / 2 delta^2) more */
} local_kernel;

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

INLINE bool needs_part(vring_quantity quantity, vring_radial_part part) {
  return part == VRING_RADIAL_SLOPE ? quantity == VRING_GRADIENT
                                    : (part == VRING_RADIAL_POTENTIAL) == (quantity == VRING_POTENTIAL);
}

/* A part of a point vortex is x^(-n/2) with n = 1, 3 or 5, and for the slope -3/2 times that. With y the
 * estimate, x^(-n/2) = (n/2) y^n (1 + 2/n - x y^2) to first order. The parts here lack all that is constant.
 */
static const double part_weight[VRING_RADIAL_PARTS] = {1.0 / 2, 3.0 / 2, -1.5 * 5 / 2};

INLINE fvec point_part(vring_radial_part part, fvec x) {
  const fvec y = fvec_inverse_root_estimate(x);
  const fvec y2 = y * y;
  if (part == VRING_RADIAL_POTENTIAL) return y * (3.0F - x * y2);
  if (part == VRING_RADIAL_FACTOR) return (y * y2) * (5.0F / 3 - x * y2);
  return ((y * y2) * y2) * (7.0F / 5 - x * y2);
}

/* Each part is Rosenhead and Moore's, times 1 + (n/2) delta^2 / x. The same estimate serves both. */
INLINE fvec winckelmans_part(vring_radial_part part, fvec x, float delta2) {
  const fvec y = fvec_inverse_root_estimate(x);
  const fvec y2 = y * y;
  const float n = (float)(2 * part + 1);
  const fvec first = (1 + 2 / n) - x * y2;
  const fvec second = (n + 2) / 2 * first - 2 / n;
  fvec power = y;
  UNROLLED for (int k = 0; k < (int)part; k++) power *= y2;
  return power * (first + (delta2 * y2) * second);
}

/* This and the next have no slope. */
INLINE fvec ball_part(vring_radial_part part, fvec r2, float delta2) {
  const fvec outside = fvec_max(r2, fvec_all(delta2));
  if (part == VRING_RADIAL_POTENTIAL)
    return (4.5F * outside - 1.5F * r2) * point_part(VRING_RADIAL_FACTOR, outside);
  return point_part(part, outside);
}

INLINE fvec chorin_part(vring_radial_part part, fvec r2, float delta2) {
  const fvec centre = fvec_all((float)VRING_CHORIN_CENTRE * delta2);
  const fvec twice_inverse = point_part(VRING_RADIAL_POTENTIAL, fvec_max(r2, centre));
  if (part == VRING_RADIAL_POTENTIAL)
    return fvec_if_below(r2, fvec_all(delta2), (4 * sqrtf(delta2) - r2 * twice_inverse) * (1 / delta2),
                         twice_inverse);
  const fvec inverse2 = fvec_min(twice_inverse * twice_inverse * (1.0F / 12), fvec_all(1 / (3 * delta2)));
  return fvec_if_below(r2, centre, fvec_all(0), twice_inverse * inverse2);
}

/* Past `end`, this gives the value there. */
static void evaluate_polynomial(const vring_polynomial *restrict fit, float end, const pair_run *restrict run,
                                fvec *restrict values) {
  for (int first = 0; first < run->count; first += CHAINS) {
    fvec t[CHAINS];
    fvec sum[CHAINS];
    UNROLLED for (int n = 0; n < CHAINS; n++) {
      t[n] = fvec_min(run->r2[first + n], fvec_all(end)) * (2 / end) - 1;
      sum[n] = fvec_all(fit->coefficients[fit->count - 1]);
    }
    for (int k = fit->count - 2; k >= 0; k--) {
      UNROLLED for (int n = 0; n < CHAINS; n++) sum[n] = sum[n] * t[n] + fit->coefficients[k];
    }
    UNROLLED for (int n = 0; n < CHAINS; n++) values[first + n] = sum[n];
  }
}

/* Sets one part of a run from its r2, which must be set up to a multiple of CHAINS. */
INLINE void weigh_close_part(vring_radial_part part, const local_kernel *restrict kernel,
                             pair_run *restrict run) {
  const float delta2 = kernel->delta2;
  const fvec *r2 = run->r2;
  fvec *values = run->part[part];
  fvec fitted[RUN];
  if (kernel->type == VRING_KERNEL_BALL && part != VRING_RADIAL_SLOPE) {
    FOR_RUN(n, run) values[n] = ball_part(part, r2[n], delta2);
  } else if (kernel->type == VRING_KERNEL_CHORIN && part != VRING_RADIAL_SLOPE) {
    FOR_RUN(n, run) values[n] = chorin_part(part, r2[n], delta2);
  } else if (kernel->type == VRING_KERNEL_ROSENHEAD_MOORE) {
    FOR_RUN(n, run) values[n] = point_part(part, r2[n] + delta2);
  } else if (kernel->type == VRING_KERNEL_WINCKELMANS) {
    FOR_RUN(n, run) values[n] = winckelmans_part(part, r2[n] + delta2, delta2);
  } else {
    evaluate_polynomial(&kernel->fits->softening[part], kernel->core2, run, fitted);
    FOR_RUN(n, run) values[n] = point_part(part, r2[n] + delta2 * fitted[n]);
  }

  if (kernel->reach2 == 0) return;
  const fvec reach2 = fvec_all(kernel->reach2);
  const float unit = kernel->long_range_unit[part];
  evaluate_polynomial(&kernel->fits->long_range[part], kernel->reach2, run, fitted);
  FOR_RUN(n, run) values[n] = fvec_if_below(r2[n], reach2, values[n] - unit * fitted[n], fvec_all(0));
}

/* 2^-x for x >= 0. */
INLINE fvec halved_times(fvec x) {
  static const float series[] = {1.0F / 720, 1.0F / 120, 1.0F / 24, 1.0F / 6, 1.0F / 2, 1, 1};
  const float rounder = 0x1.8p23F + 127; /* leaves a float's exponent in the low bits */
  x = fvec_min(x, fvec_all(100));
  const fvec rounded = rounder - x;
  const fvec rest = ((rounder - rounded) - x) * (float)M_LN2;
  fvec sum = fvec_all(series[0]);
  UNROLLED for (int k = 1; k < LENGTH(series); k++) sum = sum * rest + series[k];
  return sum * (fvec)((fvec_bits)rounded << 23);
}

INLINE void add_bell(vring_quantity quantity, const local_kernel *restrict kernel, pair_run *restrict run) {
  const float rate = (float)M_LOG2E / (2 * kernel->delta2);
  FOR_RUN(n, run) {
    const fvec bell = halved_times(rate * run->r2[n]);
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
        if (needs_part(quantity, part))
          run[v].part[part][n] = is_winckelmans ? winckelmans_part(part, x, delta2) : point_part(part, x);
      }
    }
  }
}

INLINE void weigh_distant(vring_quantity quantity, int vectors, const local_kernel *kernel,
                          const local_sources *sources, const local_targets *targets, pair_run *run) {
  if (kernel->type == VRING_KERNEL_WINCKELMANS) {
    weigh_distant_as(true, quantity, vectors, kernel->delta2, sources, targets, run);
  } else {
    const float delta2 = kernel->type == VRING_KERNEL_ROSENHEAD_MOORE ? kernel->delta2 : 0;
    weigh_distant_as(false, quantity, vectors, delta2, sources, targets, run);
  }
}

#endif
