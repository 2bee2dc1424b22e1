#include "elements/footprint.h"

#include "elements/flow/hooks.h"
#include "elements/grid/meshing.h"
#include "velocity/workspace.h"

/* The buffers of MPI and HDF5 in each rank. */
static const double bytes_of_rank = 6e6;

double vring_footprint_count(const vring_flow *flow) {
  return fmax((double)flow->rows[VRING_ELEMENTS].total, flow->checkpointed.expected_count);
}

vring_method vring_footprint_method(const vring_flow *flow, double sources, double targets) {
  return vring_field_method(&flow->field, (int64_t)fmin(sources, 1e18), (int64_t)fmin(targets, 1e18));
}

static double memory_by_kernel(const vring_flow *flow, double points, int ranks) {
  const vring_method method = vring_footprint_method(flow, points, points);
  return points * (flow->kind->bytes_each + flow->budget.stepper_bytes) +
         vring_workspace_bytes(&flow->field, method, points, ranks);
}

vring_footprint vring_footprint_of(const vring_flow *flow, double count, int ranks) {
  const vring_settings *settings = flow->settings;
  const bool is_on_mesh = vring_flow_is_on_mesh(flow);
  const double helpers = (double)flow->rows[VRING_HELPERS].total;
  const double tracers = (double)flow->rows[VRING_TRACERS].total;
  const double points = count + helpers + tracers;
  const double vector = settings->dimension * (double)sizeof(double);
  vring_footprint size = {
      .memory = ranks * bytes_of_rank +
                (is_on_mesh ? vring_solver_bytes(&flow->solver, &flow->solver.grid.shape, ranks) +
                                  tracers * flow->kind->bytes_each
                            : memory_by_kernel(flow, points, ranks)),
      .snapshot = count * flow->kind->snapshot_bytes + tracers * (2 * vector + 2 * sizeof(double)),
      .checkpoint = (count + helpers) * flow->kind->checkpoint_bytes + tracers * 2 * vector};
  if (is_on_mesh && settings->output.grid) /* the velocity, the vorticity and its size */
    size.snapshot += vring_shape_size(&flow->solver.grid.shape) * (2 * vector + sizeof(double));

  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->add_footprint && vring_module_is_active(flow, *module))
      (*module)->add_footprint(flow, count, ranks, &size);
  return size;
}

vring_status vring_footprint_admit(vring_flow *flow) {
  const double count = vring_footprint_count(flow);
  if (vring_flow_is_on_mesh(flow) || vring_flow_method(flow) != VRING_METHOD_MESH || count == 0)
    return VRING_OK;
  const double bytes = memory_by_kernel(flow, count, flow->comm->size);
  vring_budget with_mesh = flow->budget;
  vring_budget_price(&with_mesh, bytes / count - flow->budget.stepper_bytes);
  TRY(vring_budget_admit(&with_mesh, count, "kernel.delta"));
  flow->budget.memory -= fmax(bytes - count * flow->budget.bytes_each, 0);
  vring_budget_price(&flow->budget, flow->budget.bytes_each - flow->budget.stepper_bytes);
  return VRING_OK;
}
