/* A loop over the lines of a block, on the rank's threads. Nothing here is collective. */
#ifndef VRING_MESH_SOLVER_LINES_H
#define VRING_MESH_SOLVER_LINES_H

#include "mesh/solver/halo.h"

/* The coordinates of the block's nodes along each axis, and their shares of a cell: 1/2 on a mirror. */
typedef struct {
  double *position[3], *share[3];
} vring_node_places;

/* The nodes lie `shift` from those of the lattice. */
vring_status vring_node_places_create(const vring_grid *grid, const double shift[3], vring_scratch *memory,
                                      vring_node_places *places);

/* What a body gets for each line. */
typedef struct {
  int64_t x, y;
  double position[3], share; /* of the line; its z is 0 */
  vring_strength_line nodes;
  double *extended; /* space for vring_halo_extend */
  double *sums, *maxima;
} vring_line_visit;

typedef void vring_line_body(const void *context, const vring_line_visit *line);

typedef struct {
  const vring_grid *grid;
  const vring_node_field *strength;
  const vring_node_places *places; /* NULL for those of the lattice */
  /* The bodies add to these, and raise those. The order of the sums does not depend on the threads. */
  double *sums, *maxima;
  int sum_count, maximum_count;
} vring_line_loop;

vring_status vring_for_lines(vring_line_loop loop, vring_line_body *body, const void *context);

/* The sum of position x strength along a line, without the line's own share. */
static inline void vring_line_moment(const vring_line_visit *line, const vring_line_sums *sums,
                                     double moment[3]) {
  cross3(line->position, sums->strength[0], moment);
  moment[0] -= sums->strength[1][1];
  moment[1] += sums->strength[1][0];
}

static inline void vring_raise(double *maximum, double value) {
  *maximum = value > *maximum ? value : *maximum;
}

#endif
