/* The rules and defaults of a case with particles. */
#ifndef VRING_ELEMENTS_PARTICLES_RULES_H
#define VRING_ELEMENTS_PARTICLES_RULES_H

#include "input/settings.h"

vring_status vring_particle_rules(vring_settings *settings);

/* How far the core's centre line gets from the ring's centre along an axis. */
double vring_ring_reach(const vring_ring *ring, int axis);

/* Whether a mirror is one of the ring's own planes of symmetry, so that the flow holds half of the ring. */
bool vring_mirror_halves_ring(const vring_mirror *mirror, const vring_ring *ring);

/* The wavelength of Taylor-Green's field, which is the period or twice the distance between mirrors. */
double vring_taylor_green_wavelength(const vring_domain *domain);

#endif
