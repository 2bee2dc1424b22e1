/* What the Euler equations conserve, from a table of sources: position, then strength. */
#ifndef VRING_ELEMENTS_FLOW_INVARIANTS_H
#define VRING_ELEMENTS_FLOW_INVARIANTS_H

#include "base/record.h"
#include "velocity/field.h"

/* Half of each source's strength . potential. In the plane, `circulation` gets that of this rank's sources.
 */
vring_status vring_energy_terms(int dimension, const vring_table *sources, const vring_table *potential,
                                vring_table *terms, double *circulation);

/* As vring_flow_energy, from the integral of psi . omega / 2. */
double vring_energy_in_domain(const vring_field *field, double integral, double circulation, double radius);

/* Where the period that holds the vorticity in one piece starts, from the sum of |strength| in each of its
 * planes. NaN if there is no such place. */
double vring_cut_of_period(double period, const double *weight, int64_t planes);

/* Set the columns of the impulse in space, and those of vring_moments_2d. */
void vring_record_impulse(vring_record *row, const double impulse[3]);
void vring_record_moments_2d(vring_record *row, const double moments[4]);

/* The rest are collective. */

/* As vring_flow_energy, from those. `radius` is the vorticity's, which blobs in an unbounded plane need. */
vring_status vring_energy_total(const vring_field *field, const vring_table *terms, double circulation,
                                double radius, double *energy);

/* In these two, vorticity that lies across the end of a period counts as one piece. */

/* Half the sum of x cross alpha. */
vring_status vring_impulse_3d(const vring_field *field, const vring_table *sources, double impulse[3]);
/* Sets circulation, impulse_x and _y, the sum of gamma (y, -x), and angular_impulse, of gamma r^2. */
vring_status vring_moments_2d(const vring_field *field, const vring_table *sources, vring_record *row);

#endif
