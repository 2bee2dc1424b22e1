/* The list of modules. Their hooks are called in this order. Bodies come after all else that moves the fluid,
 * since their forces must cancel the whole slip. */
#include "base/maths.h"
#include "elements/flow/module.h"
#include "modules/bodies/state.h"
#include "modules/outflow/planes.h"

#define MODULES(X)                \
  X(vring_far_wake_module)        \
  X(vring_external_module)        \
  X(vring_stream_module)          \
  X(vring_drag_module)            \
  X(vring_les_module)             \
  X(vring_outflow_module)         \
  X(vring_driven_bodies_module)   \
  X(vring_bodies_module)          \
  X(vring_unsteady_bodies_module) \
  X(vring_tracers_module)         \
  X(vring_pressure_module)        \
  X(vring_probes_module)          \
  X(vring_samples_module)         \
  X(vring_average_module)

#define DECLARE(name) extern const vring_module name;
MODULES(DECLARE)

#define ADDRESS(name) &(name),
const vring_module *const vring_modules[] = {MODULES(ADDRESS) NULL};
_Static_assert(LENGTH(vring_modules) <= VRING_MOST_MODULES, "raise VRING_MOST_MODULES");

const vring_key_table *vring_module_keys(int index) {
  return vring_modules[index] ? &vring_modules[index]->keys : NULL;
}
