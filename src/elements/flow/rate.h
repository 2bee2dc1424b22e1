/* The right-hand side: the rate at which the flow's rows change. All collective. */
#ifndef VRING_ELEMENTS_FLOW_RATE_H
#define VRING_ELEMENTS_FLOW_RATE_H

#include "elements/flow/flow.h"
#include "mesh/solver/step.h"

/* Brings flow->rate up to date. Fails if it is not finite, which a step may defer. */
vring_status vring_flow_evaluate(vring_flow *flow);
/* The same for a later stage of the step that began so, by the same plan and at the same owners. */
vring_status vring_flow_evaluate_stage(vring_flow *flow);

/* On a mesh those two leave out the elements' rows. This one lists them, and sets their rate to the velocity.
 */
vring_status vring_flow_evaluate_at_elements(vring_flow *flow);

/* Replaces `velocities` by the whole velocity at any points, between steps. On a mesh it leaves the solver's
 * velocity current. */
vring_status vring_flow_velocity_at(vring_flow *flow, const vring_table *points, vring_table *velocities);

/* A step on the mesh. Its state is an array of this rank's nodes and tracers, which the integrator changes in
 * place between `open` and `close`. The rate must be current before. The first two are not collective. */
int64_t vring_flow_mesh_state_size(const vring_flow *flow);
double *vring_flow_open_mesh_state(vring_flow *flow);
vring_status vring_flow_mesh_stage(vring_flow *flow, const vring_solver_stage *stage);
vring_status vring_flow_close_mesh_state(vring_flow *flow, double step);

/* In place of the kind's `after_step`, where the run ends within a step. Makes the state fit for output. */
vring_status vring_flow_leave_step(vring_flow *flow);

/* The rest are for a kind's `rate`. */

/* Sets the rate of the groups from `first` on to the velocity that `sources` induce. */
vring_status vring_flow_advect(vring_flow *flow, const vring_table *sources, vring_group first);
/* The same for all groups, by the ring pass, for sources as in velocity/sources/segment.h. */
vring_status vring_flow_advect_by_polylines(vring_flow *flow, const vring_table *polylines);

/* A sum over the elements' sources, with a target by each, by the step's plan if it has one. */
vring_status vring_flow_sum_at_elements(vring_flow *flow, vring_quantity quantity, const vring_table *sources,
                                        const vring_table *targets, vring_table *results);

#endif
