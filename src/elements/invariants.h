/* What the Euler equations conserve, from a table of sources: position, then strength. */
#ifndef VRING_ELEMENTS_INVARIANTS_H
#define VRING_ELEMENTS_INVARIANTS_H

#include "base/record.h"
#include "velocity/field.h"

/* All collective. */

/* Half the sum of strength . potential, per unit volume in a periodic box. This is half the integral of
 * u . (smoothed u), the form of the energy that the smoothed equations conserve. */
vring_status vring_energy(vring_field *field, const vring_table *sources, double *energy);

/* Sets impulse_x, _y and _z: half the sum of x cross alpha. */
vring_status vring_impulse_3d(vring_team *team, const vring_table *sources, vring_record *row);

/* Sets circulation, impulse_x and _y, the sum of gamma (y, -x), and angular_impulse, of gamma r^2. */
vring_status vring_moments_2d(vring_team *team, const vring_table *sources, vring_record *row);

#endif
