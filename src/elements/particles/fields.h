/* Vorticity fields as rows of position and strength, for rezoning to turn into particles. All collective. */
#ifndef VRING_ELEMENTS_PARTICLES_FIELDS_H
#define VRING_ELEMENTS_PARTICLES_FIELDS_H

#include "elements/budget.h"
#include "parallel/files/h5.h"

/* Every [[ring]] and [taylor_green] at the nodes of a grid of spacing h. Rows may share a node. */
vring_status vring_sample_fields(vring_team *team, const vring_budget *budget, double h, vring_table *rows);

/* A snapshot's filaments, cut into pieces well below h. */
vring_status vring_sample_filaments(const vring_budget *budget, double h, vring_h5 *snapshot,
                                    vring_table *rows);

#endif
