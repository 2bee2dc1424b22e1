/* A periodic grid of n^3 nodes, cut into slabs of x planes, and products with it in Fourier space.
 * Ranks beyond the first n hold no planes. */
#ifndef VRING_MESH_GRID_H
#define VRING_MESH_GRID_H

#include <complex.h>

#include "kernels/stencil.h"
#include "parallel/meeting.h"

enum { VRING_GHOST_PLANES = 2, VRING_LARGEST_GRID = 8192 };

typedef struct {
  vring_team *team;
  int n;
  double period, spacing;
  int first_plane, planes;           /* this rank's; in Fourier space, its rows of y are the same */
  int64_t line_stride, plane_stride; /* in doubles */
  int *owner;                        /* of each plane */
  vring_scratch memory;
  double complex *by_plane, *by_row, *work; /* the half spectrum before and after the transpose */
  int *message;                             /* counts and starts of the transpose */
  struct fftw_plan_s *plane_plan[2], *column_plan[2];
} vring_grid;

#define GRID(name) RELEASED_BY(vring_grid_free) vring_grid name = {0}

/* Changes the modes v[component][z] of the wavenumbers (x, y, 0 to n / 2) in place. Threads call it at once,
 * each with its own y. */
typedef void vring_mode_function(void *context, int x, int y, double complex *const v[3]);

/* Only vring_grid_fill_ghosts and vring_grid_filter are collective. */
vring_status vring_grid_create(vring_team *team, int n, double period, vring_grid *grid);
void vring_grid_free(vring_grid *grid);

/* A zeroed field, [plane][y][z][vector][VRING_NODE_WIDTH], that lives as long as the grid. It has ghost
 * planes before plane 0 and after the last. The strides and the ghosts' functions are for one vector. */
vring_status vring_grid_new_field(vring_grid *grid, int vectors, double **field);
vring_status vring_grid_fill_ghosts(const vring_grid *grid, double *field);
/* Fills two ghost nodes at each end of a line along z, in the padding between lines. Not collective. */
void vring_grid_wrap_line(const vring_grid *grid, double *line);

/* Transforms `in`, without dividing by n^3, applies `change`, and transforms back into `out` unless that is
 * NULL. */
vring_status vring_grid_filter(vring_grid *grid, const double *in, vring_mode_function *change, void *context,
                               double *out);

/* The least size from n on that is even and has no prime factor above 5. */
int vring_grid_good_size(double n);

#endif
