/* Vortex-in-cell: the rates of particles from the mesh of their own rezoning grid.
 * A particle's row starts with its position and its strength. All collective. */
#ifndef VRING_MESH_VORTEX_IN_CELL_H
#define VRING_MESH_VORTEX_IN_CELL_H

#include "mesh/mesh.h"

/* The largest eigenvalue of the grid's Laplacian, times the spacing squared. */
#define VRING_GRID_LAPLACIAN_BOUND 16.0

/* Sets the six columns of `rates`: the velocity, and d(strength)/dt from stretching and viscosity. */
vring_status vring_cell_rates(vring_mesh *mesh, double viscosity, const vring_table *particles,
                              vring_table *rates);

/* Sets `part` to the part of the vorticity that is a gradient, at each particle. */
vring_status vring_cell_divergent_part(vring_mesh *mesh, const vring_table *particles, vring_table *part);

#endif
