/* The Taylor-Green field in a periodic box. With k = 2 pi / period, its velocity is
 * (cos kx sin ky cos kz, -sin kx cos ky cos kz, 0). */
#ifndef VRING_ELEMENTS_FILAMENTS_VORTEX_LINES_H
#define VRING_ELEMENTS_FILAMENTS_VORTEX_LINES_H

#include "elements/budget.h"
#include "elements/filaments/nodes.h"

/* The vorticity over k, at k times the position. */
void vring_taylor_green_vorticity(const double *phase, double *vorticity);

/* Collective. Vortex lines in equal blocks, numbered from `first_filament`: through the seeds, or filling the
 * box. */
vring_status vring_taylor_green_lines(vring_team *team, const vring_budget *budget, double first_filament,
                                      vring_table *nodes);

#endif
