/* The 3D kernels for a vector of squared distances. kernel.h has the equations. */
#ifndef VRING_KERNELS_FORMULAS_RADIAL_3D_H
#define VRING_KERNELS_FORMULAS_RADIAL_3D_H

#include "kernels/formulas/roots.h"
#include "kernels/pair_sum.h"

/* The compiler drops the members that a loop does not use. */
typedef struct {
  vec potential, factor, slope;
} vec_radial;

/* Each kernel takes one root, of a softened r2. Its factor depends on that alone. */
typedef vec softening(const vring_kernel *kernel, vec r2);

INLINE vec at_least_delta2(const vring_kernel *kernel, vec r2) {
  return vec_max(r2, vec_all(kernel->delta2));
}
INLINE vec plus_delta2(const vring_kernel *kernel, vec r2) { return r2 + kernel->delta2; }
INLINE vec at_least_tiny(const vring_kernel *kernel, vec r2) {
  (void)kernel;
  return vec_max(r2, vec_all(TINY));
}
INLINE vec unsoftened(const vring_kernel *kernel, vec r2) {
  (void)kernel;
  return r2;
}

/* A root that has been begun. The first two members are constant in each copy of a loop. */
typedef struct {
  vring_quantity quantity;
  bool divides;
  vec of;
  vec seed; /* the root itself if it divides, and else the estimate of its inverse */
} root_3d;

INLINE root_3d begin_root(vring_quantity quantity, bool divides, vec of) {
  if (divides) return (root_3d){quantity, true, of, vec_root(of)};
  return (root_3d){quantity, false, of, vec_inverse_root_estimate(of)};
}

INLINE vec inverse_of(root_3d root) {
  if (root.divides) return 1 / root.seed;
  return vec_inverse_root_from(root.seed, root.of);
}

INLINE vec inverse_cube_of(root_3d root) {
  if (root.divides) return root.seed / (root.of * root.of);
  return vec_inverse_root_cubed_from(root.seed, root.of);
}

typedef vec_radial radial_function(const vring_kernel *kernel, vec r2, root_3d root);

INLINE vec_radial point_3d(root_3d root) {
  const vec inverse = inverse_of(root), inverse2 = inverse * inverse;
  if (root.quantity != VRING_GRADIENT)
    return (vec_radial){.potential = inverse, .factor = inverse_cube_of(root)};
  return (vec_radial){inverse, inverse * inverse2, (-1.5 * inverse2) * (inverse * inverse2)};
}

INLINE vec_radial ball(const vring_kernel *kernel, vec r2, root_3d root) {
  const vec_radial point = point_3d(root);
  return (vec_radial){(1.5 * root.of - 0.5 * r2) * point.factor, point.factor,
                      vec_if_below(r2, vec_all(kernel->delta2), vec_all(0), point.slope)};
}

INLINE vec_radial chorin(const vring_kernel *kernel, vec r2, root_3d root) {
  const vec delta2 = vec_all(kernel->delta2), inverse = inverse_of(root), inverse2 = inverse * inverse;
  const vec factor = vec_if_below(r2, VRING_CHORIN_CENTRE * delta2, vec_all(0),
                                  inverse * vec_min(inverse2, vec_all(kernel->inverse_delta2)));
  const vec inside = (2 * kernel->shape.delta - r2 * inverse) * kernel->inverse_delta2;
  return (vec_radial){vec_if_below(r2, delta2, inside, inverse), factor,
                      vec_if_below(r2, delta2, vec_all(-0.5), vec_all(-1.5)) * factor * inverse2};
}

INLINE vec_radial rosenhead_moore(const vring_kernel *kernel, vec r2, root_3d root) {
  (void)kernel, (void)r2;
  return point_3d(root);
}

INLINE vec_radial winckelmans(const vring_kernel *kernel, vec r2, root_3d root) {
  (void)r2;
  const vec inverse = inverse_of(root), inverse2 = inverse * inverse, inverse3 = inverse * inverse2;
  const double delta2 = kernel->delta2;
  return (vec_radial){inverse + 0.5 * delta2 * inverse3, inverse3 * (1 + 1.5 * delta2 * inverse2),
                      inverse3 * inverse2 * (-1.5 - 3.75 * delta2 * inverse2)};
}

/* Up to the end of the tables. */
INLINE vec_radial gaussian_core(const vring_kernel *kernel, vring_quantity quantity, vec r2) {
  const vec_fit fit = vec_piecewise(quantity == VRING_POTENTIAL ? &kernel->potential : &kernel->factor, r2);
  return (vec_radial){fit.value, fit.value, fit.slope};
}

INLINE vec_radial radial_if_below(vec r2, double end, vec_radial yes, vec_radial no) {
  return (vec_radial){vec_if_below(r2, vec_all(end), yes.potential, no.potential),
                      vec_if_below(r2, vec_all(end), yes.factor, no.factor),
                      vec_if_below(r2, vec_all(end), yes.slope, no.slope)};
}

INLINE vec_radial gaussian_3d(const vring_kernel *kernel, vec r2, root_3d root) {
  return radial_if_below(r2, kernel->factor.end, gaussian_core(kernel, root.quantity, r2), point_3d(root));
}

/* Each kernel: its type, its radial function, its softening, and whether its core is a table. */
#define EACH_KERNEL_3D(X)                                              \
  X(VRING_KERNEL_BALL, ball, at_least_delta2, false)                   \
  X(VRING_KERNEL_CHORIN, chorin, at_least_tiny, false)                 \
  X(VRING_KERNEL_ROSENHEAD_MOORE, rosenhead_moore, plus_delta2, false) \
  X(VRING_KERNEL_WINCKELMANS, winckelmans, plus_delta2, false)         \
  X(VRING_KERNEL_GAUSSIAN_3D, gaussian_3d, unsoftened, true)

#endif
