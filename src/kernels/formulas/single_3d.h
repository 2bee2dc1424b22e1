/* The 3D kernels in single precision, in the units of a vring_local_kernel. kernel.h has the equations. */
#ifndef VRING_KERNELS_FORMULAS_SINGLE_3D_H
#define VRING_KERNELS_FORMULAS_SINGLE_3D_H

#include "kernels/formulas/terms_3d.h"
#include "kernels/single.h"

INLINE bool needs_part(vring_quantity quantity, vring_radial_part part) {
  return part == VRING_RADIAL_SLOPE ? quantity == VRING_GRADIENT
                                    : (part == VRING_RADIAL_POTENTIAL) == (quantity == VRING_POTENTIAL);
}

/* A part of a point vortex is x^(-n/2) with n = 1, 3 or 5, and for the slope -3/2 times that. With y the
 * estimate, x^(-n/2) = (n/2) y^n (1 + 2/n - x y^2) to first order. The parts here lack all that is constant,
 * which vring_local_kernel's units put back. */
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

/* A part at any distance. Only a Gaussian reads `softening`, which is its polynomial's value. */
INLINE fvec close_part(vring_kernel_type type, vring_radial_part part, fvec r2, float delta2,
                       fvec softening) {
  if (type == VRING_KERNEL_BALL) return ball_part(part, r2, delta2);
  if (type == VRING_KERNEL_CHORIN) return chorin_part(part, r2, delta2);
  if (type == VRING_KERNEL_ROSENHEAD_MOORE) return point_part(part, r2 + delta2);
  if (type == VRING_KERNEL_WINCKELMANS) return winckelmans_part(part, r2 + delta2, delta2);
  return point_part(part, r2 + delta2 * softening);
}

/* A part outside the core, from x = r2 + distant_softening. */
INLINE fvec distant_part(bool is_winckelmans, vring_radial_part part, fvec x, float delta2) {
  return is_winckelmans ? winckelmans_part(part, x, delta2) : point_part(part, x);
}

INLINE float distant_softening(vring_kernel_type type, float delta2) {
  return type == VRING_KERNEL_ROSENHEAD_MOORE || type == VRING_KERNEL_WINCKELMANS ? delta2 : 0;
}

/* Ewald's short range, from the whole part and the value of the long range's polynomial. */
INLINE fvec short_range_part(const vring_local_kernel *kernel, vring_radial_part part, fvec r2, fvec whole,
                             fvec long_range) {
  return fvec_if_below(r2, fvec_all(kernel->reach2), whole - kernel->long_range_unit[part] * long_range,
                       fvec_all(0));
}

/* The variable of a vring_polynomial. Past `end`, it stays as it is there. */
INLINE fvec polynomial_variable(fvec r2, float end) { return fvec_min(r2, fvec_all(end)) * (2 / end) - 1; }

/* exp(-r2 / 2 delta^2), of which a Gaussian of order 4 has some more. */
INLINE fvec bell_at(fvec r2, float delta2) { return fvec_halved_times((float)M_LOG2E / (2 * delta2) * r2); }

/* What turns a target's sum number c into the user's units, for strengths in units of `strength`. */
INLINE double unit_of_sum(const vring_local_kernel *kernel, double strength, vring_quantity quantity, int c) {
  const double *unit = kernel->part_unit;
  if (quantity == VRING_POTENTIAL) return strength * unit[VRING_RADIAL_POTENTIAL];
  if (c >= ALPHA_SUMS) return strength * unit[VRING_RADIAL_FACTOR];
  if (c < SLOPE_SUMS) return strength * unit[VRING_RADIAL_FACTOR] * kernel->length;
  return strength * unit[VRING_RADIAL_SLOPE] * kernel->length * kernel->length;
}

#endif
