/* The domain decomposition: a grid's nodes, shared among the ranks in blocks, and fields on them. Nothing
 * here is collective.
 *
 * Blocks are pencils: they are cut along x and y, and hold whole lines along z. Ghost nodes surround a
 * block on all six sides. Along a flat axis the stride is 0, so that a node is its own ghost. Ranks beyond
 * the number of blocks hold nothing. */
#ifndef VRING_MESH_GRID_GRID_H
#define VRING_MESH_GRID_GRID_H

#include "kernels/stencil.h"
#include "mesh/grid/index_range.h"
#include "mesh/grid/shape.h"

typedef struct {
  vring_comm *comm;
  vring_grid_shape shape;
  int parts[3];             /* blocks along each axis */
  const int *cuts[3];       /* the first node of each, and then all nodes; NULL for equal blocks; not owned */
  int part[3];              /* this rank's */
  bool is_idle;             /* it has none */
  vring_index_range own[3]; /* counted from the shape's first node */
  int ghosts;               /* layers */
  bool is_narrow; /* may be set: transforms are in single precision, and ghosts travel as in base/narrow.h */
  int64_t stride[3]; /* in doubles, for a field of one vector */
} vring_grid;

/* Layers of ghosts before a block's first node along each axis, and after its last. */
typedef struct {
  int below, above;
} vring_ghost_depth;

/* A quantity at the nodes: one or two vectors, each VRING_NODE_WIDTH doubles wide. Scalars stand three to a
 * vector. */
typedef struct {
  const char *name;
  int vectors;
  vring_symmetry symmetry[2];     /* the parity of each vector at a mirror */
  vring_ghost_depth valid_ghosts; /* the layers that agree with the nodes that they stand for */
  double *values;                 /* at the block's first node that is no ghost */
} vring_grid_field;

/* Whoever changes a field's nodes calls this. */
static inline void vring_invalidate_ghosts(vring_grid_field *field) {
  field->valid_ghosts = (vring_ghost_depth){0};
}

vring_grid vring_grid_of(vring_comm *comm, const vring_grid_shape *shape, int ghosts);

/* Moves the blocks of a new grid to these cuts: those along x, and then those along y. */
void vring_grid_cut_at(vring_grid *grid, const int *cuts);
static inline int vring_grid_cut_count(const vring_grid *grid) { return grid->parts[0] + grid->parts[1] + 2; }

/* The nodes of a part along an axis, and the part that has a node. Both count from the shape's first node. */
vring_index_range vring_grid_block(const vring_grid *grid, int axis, int part);
int vring_grid_part_with(const vring_grid *grid, int axis, int node);

/* Sets field->values to zeros from `memory`. */
vring_status vring_grid_allocate(const vring_grid *grid, vring_scratch *memory, vring_grid_field *field);

/* The rank whose block is at `part` along an axis, and level with this one along the others. */
static inline int vring_grid_partner(const vring_grid *grid, int axis, int part) {
  return grid->comm->rank + (part - grid->part[axis]) * (axis == 0 ? grid->parts[1] : 1);
}

/* The node of the shape at this index of the lattice, or the nearest. */
int vring_shape_node(const vring_grid_shape *shape, int axis, int64_t index);

/* The rank that holds the line at these nodes of the lattice, or the nearest line. */
int vring_grid_owner(const vring_grid *grid, int64_t x, int64_t y);

/* The lattice's index of the block's first node. */
static inline int64_t vring_grid_first(const vring_grid *grid, int axis) {
  return grid->shape.first[axis] + grid->own[axis].begin;
}

/* The first node of a line along z. x and y count from the block's first. */
static inline double *vring_grid_line(const vring_grid *grid, const vring_grid_field *field, int64_t x,
                                      int64_t y) {
  return field->values + field->vectors * (x * grid->stride[0] + y * grid->stride[1]);
}

vring_lattice vring_lattice_of(const vring_domain *domain, double spacing,
                               vring_interpolation_kernel interpolation);

#endif
