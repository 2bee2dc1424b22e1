/* Viscosity by particle strength exchange (Degond and Mas-Gallic), of fourth order:
 *
 *   d(alpha_i)/dt = viscosity h^d sum over j of (alpha_j - alpha_i) eta(x_i - x_j)
 *   eta = (4 / e^2) (2 + d / 2 - x) exp(-x) / (pi e^2)^(d/2),   x = r2 / e^2
 *
 * It conserves the sum of the strengths. */
#ifndef VRING_VELOCITY_DIFFUSION_H
#define VRING_VELOCITY_DIFFUSION_H

#include "velocity/field.h"

/* The largest eigenvalue of the discrete Laplacian, times h^2. */
double vring_diffusion_bound(int dimension);

/* Collective. Adds the change of the strengths of `rows`, which start with position and strength, to the
 * columns of `rate` that follow the velocity. `sources` fill a grid of spacing h. */
vring_status vring_diffuse(const vring_field *field, double viscosity, double h, const vring_table *sources,
                           const vring_table *rows, vring_table *rate);

#endif
