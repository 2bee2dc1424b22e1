/* The direct sum: each rank's block of sources travels once round the ring of ranks. */
#ifndef VRING_VELOCITY_DIRECT_RING_PASS_H
#define VRING_VELOCITY_DIRECT_RING_PASS_H

#include "kernels/pair_sum.h"
#include "parallel/table.h"

/* Adds to `results` what the sources of all ranks induce at this rank's targets.
 * Collective. A rank may hold no sources or no targets. Keeps no pointer. */
vring_status vring_ring_pass(vring_team *team, const vring_pair_sum *sum, const vring_table *sources,
                             const vring_table *targets, vring_table *results);

#endif
