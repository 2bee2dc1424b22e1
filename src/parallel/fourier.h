/* The discrete Fourier transform of a sequence in equal blocks, of any length, on any number of ranks.
 *
 * FFTW's own distributed 1D transform needs a length that suits the ranks. Bluestein's chirp turns any length
 * into a cyclic convolution, and one of length rows x columns, with the two coprime, is a 2D convolution,
 * which FFTW spreads over the ranks by rows. */
#ifndef VRING_PARALLEL_FOURIER_H
#define VRING_PARALLEL_FOURIER_H

#include "parallel/table.h"

/* Collective. Replaces the rows (re, im) by the sums over j of z_j exp(sign 2 pi i j k / N). */
vring_status vring_fourier(vring_team *team, int sign, vring_table *sequence);

/* The wavenumber of row k: from 0 up to N / 2, then negative. */
static inline int64_t vring_wavenumber(int64_t k, int64_t length) { return 2 * k > length ? k - length : k; }

#endif
