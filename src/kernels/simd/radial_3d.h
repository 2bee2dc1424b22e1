/* The 3D kernels for a vector of squared distances. kernel.h has the equations. */
#ifndef VRING_KERNELS_SIMD_RADIAL_3D_H
#define VRING_KERNELS_SIMD_RADIAL_3D_H

#include "kernels/simd/functions.h"

/* The compiler drops the members that a loop does not use. */
typedef struct {
  vec potential, factor, slope;
} vec_radial;

/* Constant in each copy of a loop. */
typedef struct {
  vring_quantity quantity;
  bool divides; /* roots come from the divider, and not from an estimate */
} radial_mode;

typedef vec_radial radial_function(const vring_kernel *kernel, radial_mode mode, vec r2);

INLINE vec inverse_root(radial_mode mode, vec x) {
  if (mode.divides) return 1 / vec_root(x);
  return vec_inverse_root(x);
}

INLINE vec inverse_root_cubed(radial_mode mode, vec x) {
  if (mode.divides) return vec_root(x) / (x * x);
  return vec_inverse_root_cubed(x);
}

INLINE vec_radial point_3d(radial_mode mode, vec r2) {
  const vec inverse = inverse_root(mode, r2), inverse2 = inverse * inverse;
  if (mode.quantity != VRING_GRADIENT)
    return (vec_radial){.potential = inverse, .factor = inverse_root_cubed(mode, r2)};
  return (vec_radial){inverse, inverse * inverse2, (-1.5 * inverse2) * (inverse * inverse2)};
}

INLINE vec_radial ball(const vring_kernel *kernel, radial_mode mode, vec r2) {
  const vec delta2 = vec_all(kernel->delta2), outside = vec_max(r2, delta2);
  const vec_radial point = point_3d(mode, outside);
  return (vec_radial){(1.5 * outside - 0.5 * r2) * point.factor, point.factor,
                      vec_if_below(r2, delta2, vec_all(0), point.slope)};
}

INLINE vec_radial chorin(const vring_kernel *kernel, radial_mode mode, vec r2) {
  const vec delta2 = vec_all(kernel->delta2), inverse = inverse_root(mode, vec_max(r2, vec_all(TINY)));
  const vec inverse2 = inverse * inverse;
  const vec factor = vec_if_below(r2, VRING_CHORIN_CENTRE * delta2, vec_all(0),
                                  inverse * vec_min(inverse2, vec_all(kernel->inverse_delta2)));
  const vec inside = (2 * kernel->shape.delta - r2 * inverse) * kernel->inverse_delta2;
  return (vec_radial){vec_if_below(r2, delta2, inside, inverse), factor,
                      vec_if_below(r2, delta2, vec_all(-0.5), vec_all(-1.5)) * factor * inverse2};
}

INLINE vec_radial rosenhead_moore(const vring_kernel *kernel, radial_mode mode, vec r2) {
  return point_3d(mode, r2 + kernel->delta2);
}

INLINE vec_radial winckelmans(const vring_kernel *kernel, radial_mode mode, vec r2) {
  const vec inverse = inverse_root(mode, r2 + kernel->delta2), inverse2 = inverse * inverse,
            inverse3 = inverse * inverse2;
  const double delta2 = kernel->delta2;
  return (vec_radial){inverse + 0.5 * delta2 * inverse3, inverse3 * (1 + 1.5 * delta2 * inverse2),
                      inverse3 * inverse2 * (-1.5 - 3.75 * delta2 * inverse2)};
}

/* Up to the end of the tables. */
INLINE vec_radial gaussian_core(const vring_kernel *kernel, radial_mode mode, vec r2) {
  const vec_fit fit =
      vec_piecewise(mode.quantity == VRING_POTENTIAL ? &kernel->potential : &kernel->factor, r2);
  return (vec_radial){fit.value, fit.value, fit.slope};
}

INLINE vec_radial radial_if_below(vec r2, double end, vec_radial yes, vec_radial no) {
  return (vec_radial){vec_if_below(r2, vec_all(end), yes.potential, no.potential),
                      vec_if_below(r2, vec_all(end), yes.factor, no.factor),
                      vec_if_below(r2, vec_all(end), yes.slope, no.slope)};
}

INLINE vec_radial gaussian_3d(const vring_kernel *kernel, radial_mode mode, vec r2) {
  return radial_if_below(r2, kernel->factor.end, gaussian_core(kernel, mode, r2), point_3d(mode, r2));
}

#endif
