#include "run/describe.h"

#include <inttypes.h>
#include <math.h>

#include "input/keys.h"
#include "run/run.h"

static void describe_time(const vring_run *run, vring_text *text) {
  const vring_stepper *stepper = &run->stepper;
  vring_text_add(text, "%s", stepper->integrator.scheme);
  if (stepper->step > 0) vring_text_add(text, ", step %g", stepper->step);
  if (stepper->step == 0 && run->settings.time.max_move == 0) vring_text_add(text, ", automatic step");
  if (run->settings.time.max_move > 0)
    vring_text_add(text, ", moves of at most %g", run->settings.time.max_move);
  if (stepper->last_step < INT32_MAX) vring_text_add(text, ", %" PRId64 " steps", stepper->last_step);
  if (isfinite(stepper->end)) vring_text_add(text, ", to t = %g", stepper->end);
}

void vring_run_describe(const vring_run *run, const char *prefix, vring_text *text) {
  const vring_flow *flow = &run->flow;
  const vring_comm *comm = &run->comm;
  vring_text_add(text, "%svring %s\n%s  case      ", prefix, vring_version(), prefix);
  vring_text_add_quoted(text, vring_text_string(&run->settings.source.name));
  vring_text_add(text, "\n%s  size      %" PRId64 " %s", prefix, flow->rows[VRING_ELEMENTS].total,
                 flow->kind->noun);
  if (flow->rows[VRING_HELPERS].total > 0)
    vring_text_add(text, ", %" PRId64 " helper points", flow->rows[VRING_HELPERS].total);
  if (flow->rows[VRING_TRACERS].total > 0)
    vring_text_add(text, ", %" PRId64 " tracers", flow->rows[VRING_TRACERS].total);

  if (run->settings.resolution != 1) vring_text_add(text, ", at resolution %g", run->settings.resolution);

  if (flow->kind->describe) {
    vring_text_add(text, "\n%s  flow      ", prefix);
    flow->kind->describe(flow, text);
  }

  const vring_field_settings *field = &run->settings.field;
  vring_text_add(text, "\n%s  velocity  ", prefix);
  if (vring_flow_is_on_mesh(flow)) {
    vring_text_add(text, "finite differences on ");
    vring_shape_describe(&flow->solver.grid.shape, text);
  } else {
    vring_text_add(text, "%s kernel, delta = %g", vring_kernel_names[run->settings.kernel.name],
                   field->kernel.delta);
  }
  vring_text_add(text, ", method %s\n%s  time      ", vring_method_names[vring_flow_method(flow)], prefix);

  describe_time(run, text);
  vring_text_add(text, "\n%s  machine   %d rank%s, %d thread%s each, %s", prefix, comm->size,
                 comm->size > 1 ? "s" : "", comm->threads, comm->threads > 1 ? "s" : "",
                 flow->field.simd->name);
  if (field->device == VRING_DEVICE_GPU)
    vring_text_add(text, "\n%s  device    %s", prefix,
                   flow->field.gpu ? vring_field_device_name(&flow->field)
                                   : "a GPU, which is not looked for on this machine");
  vring_text_add(text, "\n");
}

void vring_run_warn_of_machine(vring_run *run) {
  const vring_comm *comm = &run->comm;
  if (comm->crowding > 1)
    vring_warn(&run->flow.notices,
               "the cores are oversubscribed, with %.3g threads to a core. Use fewer ranks or threads, or "
               "give each rank more cores with mpirun --map-by slot:PE=%d.",
               comm->crowding, comm->threads);
  if (run->directory.unguarded)
    vring_warn(&run->flow.notices,
               "this file system has no locks, so nothing keeps a second run out of the output directory.");
}
