/* Fields of sources in a periodic box, by way of a grid: spread, multiply in Fourier space, gather. */
#ifndef VRING_MESH_MESH_H
#define VRING_MESH_MESH_H

#include "mesh/transfer.h"

typedef struct {
  vring_grid grid;
  const vring_simd *simd;
  vring_window window;
  double *strength, *result, *rates; /* fields; vortex-in-cell makes `rates`, of two vectors */
  double *smoothing;                 /* the factor on a mode, by its whole |k|^2; 1 until changed */
  double *sharpening;                /* undoes the window once, by |k| along an axis */
  int highest_k2;
} vring_mesh;

#define MESH(name) RELEASED_BY(vring_mesh_free) vring_mesh name = {0}

/* What a mode of the vorticity becomes. The gradient's rows follow each other. */
typedef enum {
  VRING_TO_VELOCITY,
  VRING_TO_GRADIENT,
  VRING_TO_POTENTIAL = VRING_TO_GRADIENT + 3,
  VRING_TO_DIVERGENT_PART
} vring_mode_map;

/* All but these two are collective. */
vring_status vring_mesh_create(vring_team *team, const vring_simd *simd, int n, double period,
                               vring_window window, vring_mesh *mesh);
void vring_mesh_free(vring_mesh *mesh);

/* Sets mesh->strength. */
vring_status vring_mesh_spread(vring_mesh *mesh, vring_window window, const vring_table *sources);
/* Sets mesh->result from mesh->strength. */
vring_status vring_mesh_map(vring_mesh *mesh, vring_mode_map map);
/* Sets the rows of `results`. */
vring_status vring_mesh_sum(vring_mesh *mesh, vring_quantity quantity, const vring_table *sources,
                            const vring_table *targets, vring_table *results);
/* energy[s] is half the mean square of the velocity in the modes with |k| nearest to s whole wavenumbers. */
vring_status vring_mesh_spectrum(vring_mesh *mesh, const vring_table *sources, int shells, double *energy);

#endif
