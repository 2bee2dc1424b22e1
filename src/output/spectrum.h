/* The energy spectrum of a flow in a periodic box. */
#ifndef VRING_OUTPUT_SPECTRUM_H
#define VRING_OUTPUT_SPECTRUM_H

#include "velocity/field.h"

/* Collective. Rows of k and E(k) on rank 0, for shells one wavenumber 2 pi / period wide. The sum of E times
 * that width is half the mean square of the smoothed velocity, as far as the shells reach: to where the
 * kernel or the number of sources leaves little. */
vring_status vring_energy_spectrum(vring_field *field, const vring_table *sources, vring_table *spectrum);

#endif
