/* From the strengths at the nodes of a grid to the fields that they induce there, by FFT. */
#ifndef VRING_MESH_POISSON_POISSON_H
#define VRING_MESH_POISSON_POISSON_H

#include "mesh/poisson/green.h"

/* Its tables take the spacing along x as the unit of length, which keeps floats within their range. */
typedef struct {
  vring_transform transform;
  vring_scratch memory;
  double length, volume; /* that unit, and a cell's true volume */
  double *green;         /* by bundle, mode in x and lane; with the smoothing and the sharpening */

  /* By mode. */
  double *wavenumber[3];
  double *slope[3];               /* what a derivative multiplies it by, over i */
  double *viscous[3], *filter[3]; /* the sizes of the symbols in kernels/differences.h */
  double *sharpening[3];          /* 1 / the interpolation kernel's transform */
} vring_poisson;

/* The name and the parity of what a map gives, with no values. */
vring_grid_field vring_field_of_map(vring_mode_map map);

/* Not collective. Deconvolves the spreading and the gathering, unless their kernel interpolates. Keeps
 * `grid`. Free the solver even if this fails. */
vring_status vring_poisson_create(const vring_grid *grid, const vring_simd *simd,
                                  const vring_green_problem *problem,
                                  vring_interpolation_kernel interpolation, vring_poisson *poisson);
void vring_poisson_free(vring_poisson *poisson);

/* Not collective; for a periodic cube. Multiplies the mode of (i, j, k) waves by factor[i^2 + j^2 + k^2], or
 * by 0 from `count` on. */
void vring_poisson_smooth(vring_poisson *poisson, const double *factor, int count);

/* Integrals over the flow, by Parseval's theorem. */
typedef struct {
  double energy;     /* psi . omega / 2 */
  double viscous;    /* -psi . (the Laplacian of omega, by differences) */
  double filter;     /* psi . (the filters of omega along the axes) */
  double divergence; /* the square of the part of omega that is a gradient */
} vring_parseval_sums;

/* The rest are collective, and follow vring_transform_forward of the strengths. */

/* Sets the nodes of `result`. The velocity, its gradient and the head take exact derivatives, and the other
 * maps those of the problem. */
vring_status vring_poisson_solve(vring_poisson *poisson, vring_mode_map map, const vring_node_field *result);

/* The velocity by the problem's derivatives, and this rank's share of the sums. */
vring_status vring_poisson_solve_and_sum(vring_poisson *poisson, const vring_node_field *velocity,
                                         vring_parseval_sums *own_sums);

/* For a periodic cube. energy[s] is half the mean square of the velocity in the modes with |k| nearest to s
 * whole wavenumbers. */
vring_status vring_poisson_spectrum(vring_poisson *poisson, int shells, double *energy);

#endif
