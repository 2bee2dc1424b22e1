/* A time step on the mesh. The first four functions are called in their order, the second at each stage.
 * Those that return a status are collective. */
#ifndef VRING_MESH_SOLVER_STEP_H
#define VRING_MESH_SOLVER_STEP_H

#include "mesh/solver/pruning.h"

/* Finds the velocity of the state, and sets solver->measures. The nodes will move at `frame` in this step. */
vring_status vring_solver_begin_step(vring_solver *solver, const double frame[3]);

/* A stage of the scheme. */
typedef struct {
  bool is_first; /* it is the state itself, whose velocity is known */
  double offset; /* c_i dt */
  double weight; /* b_i dt */
  const double *strength;
  double *rate; /* both laid out as solver->strength is */
} vring_solver_stage;

vring_status vring_solver_rate(vring_solver *solver, const vring_solver_stage *stage);

/* Once solver->strength is the new state: brings it back from the moving nodes to the lattice. */
vring_status vring_solver_end_stages(vring_solver *solver, double step);

/* Lets the terms change the state, prunes it below `least`, and fits the box to what is left. */
vring_status vring_solver_end_step(vring_solver *solver, double least, bool damps_divergence,
                                   vring_pruned *pruned);

/* The longest step at which RK4 is stable. Infinite if nothing moves or diffuses. */
double vring_solver_stable_step(const vring_solver *solver);

/* The rate at which the viscous stencil and the filter take energy. */
double vring_solver_loss(const vring_solver *solver, const vring_parseval_sums *integrals);

/* Sets solver->velocity to what `strength` induces. */
vring_status vring_solver_induce(vring_solver *solver, const vring_node_field *strength);

/* The same for the state, with exact derivatives in place of D. That is the velocity that users see. */
vring_status vring_solver_induce_exactly(vring_solver *solver);

/* Sets force += u x strength, and this rank's share of the force's power. */
vring_status vring_solver_add_cross_product(const vring_solver *solver, const vring_node_field *force,
                                            bool has_force, double *own_power);

#endif
