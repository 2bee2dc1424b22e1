/* A field on a rank's block, with each component's lines in one piece of memory, and no ghosts. That suits
 * vector loops, and can serve as PETSc's state. Nothing here is collective. */
#ifndef VRING_MESH_GRID_NODE_FIELD_H
#define VRING_MESH_GRID_NODE_FIELD_H

#include "mesh/grid/grid.h"

typedef struct {
  double *values;       /* not owned */
  int64_t size;         /* in doubles, with the padding of lines and planes, which is zero */
  double *component[3]; /* at the block's first node; NULL for one that the field lacks */
  int64_t stride[3];
  vring_symmetry symmetry;
  bool is_odd;    /* a scalar that every mirror reverses, as the divergence of the vorticity is */
  bool is_narrow; /* its values are rounded as in base/narrow.h, and so can travel in half the bytes */
} vring_node_field;

/* In the plane a vector lacks the components that a mirror across the flat axis would reverse. */
static inline bool vring_grid_has_component(const vring_grid *grid, vring_symmetry symmetry, int c) {
  return !vring_shape_is_flat(&grid->shape) || vring_mirror_sign(symmetry, 1, c) > 0;
}

/* The doubles that a line takes. */
int vring_line_pitch(const vring_grid *grid);

/* Lays a field over `values`, which may be NULL to learn its size. VRING_SCALARS gives one component. */
vring_node_field vring_node_field_at(const vring_grid *grid, vring_symmetry symmetry, double *values);

/* The first vector of a field with ghosts, for the Fourier transform. Its nodes are not side by side. */
vring_node_field vring_node_field_over(const vring_grid *grid, const vring_grid_field *field);

static inline double *vring_node_line(const vring_node_field *field, int c, int64_t x, int64_t y) {
  return field->component[c] ? field->component[c] + x * field->stride[0] + y * field->stride[1] : NULL;
}

static inline void vring_node_lines(const vring_node_field *field, int64_t x, int64_t y, double *lines[3]) {
  for (int c = 0; c < 3; c++) lines[c] = vring_node_line(field, c, x, y);
}

/* to = factor from, or with `adds` to += factor from, at every node, and in any two layouts. */
void vring_node_field_copy(const vring_grid *grid, const vring_node_field *from, double factor, bool adds,
                           const vring_node_field *to);
void vring_node_field_clear(const vring_grid *grid, const vring_node_field *field);

#endif
