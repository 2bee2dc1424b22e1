/* Fields of sources by way of a grid: spread, multiply in Fourier space, gather. */
#ifndef VRING_MESH_MESH_H
#define VRING_MESH_MESH_H

#include "mesh/poisson/poisson.h"
#include "mesh/transfer/transfer.h"

enum { VRING_MOST_MESH_FIELDS = 8 };

/* A grid with its Poisson solver and its fields. It points into itself, so it must not be moved. */
typedef struct {
  vring_grid grid;
  vring_poisson poisson;
  const vring_simd *simd;
  vring_interpolation_kernel interpolation;
  double quantum; /* of its spreading, as in vring_node_map; 0 at first */
  vring_scratch memory;
  vring_grid_field fields[VRING_MOST_MESH_FIELDS]; /* one with no name is free, and keeps its memory */
  vring_grid_field *strength; /* vorticity times a cell's volume; NULL before the first spreading */
} vring_mesh;

#define MESH(name) RELEASED_BY(vring_mesh_free) vring_mesh name = {0}

/* On all ranks together, with so many vectors at a node: none for the Poisson solver alone. */
enum { VRING_FIELDS_OF_SUM = 2 };
double vring_mesh_bytes(const vring_grid_shape *shape, int vectors, int ranks);

/* Not collective. Replaces the mesh. The grid must have ghosts for half of every stencil that is used on it.
 * With no `problem` it is for point vortices. */
vring_status vring_mesh_create(const vring_grid *grid, const vring_green_problem *problem,
                               const vring_simd *simd, vring_interpolation_kernel interpolation,
                               vring_mesh *mesh);
void vring_mesh_free(vring_mesh *mesh);

/* Not collective. Gives the mesh a field with the name, the vectors and the parity of `like`. Its values are
 * not set. It lasts until it is dropped, when the next field takes its memory. */
vring_status vring_mesh_add_field(vring_mesh *mesh, vring_grid_field like, vring_grid_field **field);
void vring_mesh_drop_field(vring_grid_field **field);
/* A field that is dropped when it leaves scope. */
#define MESH_FIELD(name) RELEASED_BY(vring_mesh_drop_field) vring_grid_field *(name) = NULL

/* Not collective. Adds mesh->strength, unless it is there. */
vring_status vring_mesh_add_strength(vring_mesh *mesh);

/* The rest are collective. */

/* Sets mesh->strength. */
vring_status vring_mesh_spread(vring_mesh *mesh, vring_interpolation_kernel interpolation,
                               const vring_table *sources);
/* As vring_transform_forward. */
vring_status vring_mesh_transform(vring_mesh *mesh, const vring_grid_field *source, bool keeps);

/* Adds the field that `map` makes of `source`. */
vring_status vring_mesh_solve(vring_mesh *mesh, const vring_grid_field *source, vring_mode_map map,
                              vring_grid_field **result);
/* Sets the rows of `results`. For VRING_VORTICITY they get the strength of a cell. */
vring_status vring_mesh_sum(vring_mesh *mesh, vring_quantity quantity, const vring_table *sources,
                            const vring_table *targets, vring_table *results);

#endif
