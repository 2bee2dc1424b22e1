/* The speed and the energy of a flow at its present state. All collective. */
#ifndef VRING_ELEMENTS_FLOW_MEASURES_H
#define VRING_ELEMENTS_FLOW_MEASURES_H

#include "elements/flow/flow.h"

/* The largest speed of an element, with the freestream and without. */
vring_status vring_flow_max_speed(vring_flow *flow, double *speed);
vring_status vring_flow_max_induced_speed(vring_flow *flow, double *speed);

/* E = 1/2 sum of strength . psi, per unit volume in a closed box. This is 1/2 the integral of u . (smoothed
 * u), the form of the energy that the smoothed equations conserve. */
vring_status vring_flow_energy(vring_flow *flow, double *energy);

/* About a centre. Off the mesh, it leaves out the polar moment and the powers. */
vring_status vring_flow_moments(vring_flow *flow, const double centre[3], vring_moments *moments);

/* The standard deviation of the vector that the elements' rows, or their rates, start with. `about` is near
 * its mean, which keeps the digits. */
vring_status vring_flow_deviation(vring_flow *flow, const vring_table *rows, const double *about,
                                  double *deviation);

#endif
