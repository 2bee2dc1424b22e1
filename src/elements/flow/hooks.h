/* Calling the modules, without knowing any by name. */
#ifndef VRING_ELEMENTS_FLOW_HOOKS_H
#define VRING_ELEMENTS_FLOW_HOOKS_H

#include "elements/flow/flow.h"

void *vring_module_state(const vring_flow *flow, const vring_module *module);

/* Whether the case asks for it. */
bool vring_module_is_given(const vring_settings *settings, const vring_module *module);
bool vring_module_is_active(const vring_flow *flow, const vring_module *module);

/* Whether any module that is given, or active, has one of these vring_trait. */
bool vring_settings_have(const vring_settings *settings, unsigned traits);
bool vring_flow_has(const vring_flow *flow, unsigned traits);

/* Calls a hook of each active module that has it, and returns at the first failure. The flow comes first
 * among the arguments: CALL_MODULES(diagnose, flow, row). */
#define CALL_MODULES(hook, ...)                                                         \
  do {                                                                                  \
    for (const vring_module *const *module = vring_modules; *module; module++)          \
      if ((*module)->hook && vring_module_is_active(FIRST_OF(__VA_ARGS__, 0), *module)) \
        TRY((*module)->hook(__VA_ARGS__));                                              \
  } while (0)
#define FIRST_OF(first, ...) (first)

/* Before the kind's own rules. */
vring_status vring_modules_prepare(vring_settings *settings);

/* Whether the case has vorticity at the start, or makes some. */
static inline bool vring_settings_start_a_flow(const vring_settings *settings) {
  return vring_settings_give_vorticity(settings) || vring_settings_have(settings, VRING_HAS_WALLS);
}

/* Whether the strengths of blobs are among what the integrator advances. */
static inline bool vring_blob_strengths_vary(const vring_flow *flow) {
  return flow->settings->viscosity > 0 || vring_flow_has(flow, VRING_CHANGES_STRENGTHS);
}

/* These combine the hooks of the same names. */
bool vring_modules_have_velocity(const vring_flow *flow);
vring_status vring_modules_add_velocity(const vring_flow *flow, const vring_table *points,
                                        vring_table *velocities);
vring_scales vring_modules_scales(const vring_flow *flow);
vring_status vring_modules_forbid_projection(vring_flow *flow, bool *forbid);

#endif
