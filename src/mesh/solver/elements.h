/* Between the solver's nodes and the elements that users see: rows that start with a position and a strength,
 * on the flow's axes. An element on a mirror has only its share of the node's strength. */
#ifndef VRING_MESH_SOLVER_ELEMENTS_H
#define VRING_MESH_SOLVER_ELEMENTS_H

#include "mesh/solver/solver.h"

/* Collective. The box that the elements need. */
vring_status vring_solver_box_for(const vring_solver *solver, const vring_table *elements,
                                  vring_grid_shape *shape);

/* Collective. Takes that box, and sets the strengths from the elements. Those that all lie on nodes go there
 * exactly, and others are interpolated. */
vring_status vring_solver_load(vring_solver *solver, const vring_grid_shape *shape,
                               const vring_table *elements);

/* Goes through this rank's kept nodes, in the order of x, y and z. Starts zeroed, but for its first three. */
typedef struct {
  const vring_solver *solver;
  const vring_node_field *field;
  int margin; /* of nodes that it leaves out at each open end */

  int node[3]; /* in the block, on the mesh's axes */
  bool has_begun;
  double *line[3];
  int64_t index[3];  /* of the lattice */
  double element[6]; /* as it lies on the lattice, with no drift */
} vring_node_cursor;

static inline vring_node_cursor vring_solver_nodes(const vring_solver *solver) {
  return (vring_node_cursor){.solver = solver, .field = &solver->strength.field};
}

/* Leaves out the rest of the present line along z. */
static inline void vring_skip_line(vring_node_cursor *at) { at->node[2] = at->solver->grid.own[2].count; }

/* False past the last. */
bool vring_next_node(vring_node_cursor *at);

/* solver->velocity there, with the freestream. */
void vring_node_velocity(const vring_node_cursor *at, double velocity[3]);
void vring_node_scale(const vring_node_cursor *at, double factor);

#endif
