#include "elements/flow/hooks.h"

void *vring_module_state(const vring_flow *flow, const vring_module *module) {
  int m = 0;
  while (vring_modules[m] != module) m++;
  return flow->module_states[m];
}

bool vring_module_is_given(const vring_settings *settings, const vring_module *module) {
  return module->is_given ? module->is_given(settings)
                          : vring_settings_items(settings, &module->keys).count > 0;
}

bool vring_module_is_active(const vring_flow *flow, const vring_module *module) {
  return module->is_active ? module->is_active(flow) : vring_module_is_given(flow->settings, module);
}

bool vring_settings_have(const vring_settings *settings, unsigned traits) {
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->traits & traits && vring_module_is_given(settings, *module)) return true;
  return false;
}

bool vring_flow_has(const vring_flow *flow, unsigned traits) {
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->traits & traits && vring_module_is_active(flow, *module)) return true;
  return false;
}

vring_status vring_modules_prepare(vring_settings *settings) {
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->prepare && vring_module_is_given(settings, *module)) TRY((*module)->prepare(settings));
  return VRING_OK;
}

bool vring_modules_have_velocity(const vring_flow *flow) {
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->add_velocity && vring_module_is_active(flow, *module)) return true;
  return false;
}

vring_status vring_modules_add_velocity(const vring_flow *flow, const vring_table *points,
                                        vring_table *velocities) {
  CALL_MODULES(add_velocity, flow, points, velocities);
  return VRING_OK;
}

vring_scales vring_modules_scales(const vring_flow *flow) {
  vring_scales scales = {0};
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->raise_scales && vring_module_is_active(flow, *module))
      (*module)->raise_scales(flow, &scales);
  return scales;
}

vring_status vring_modules_forbid_projection(vring_flow *flow, bool *forbid) {
  *forbid = false;
  for (const vring_module *const *module = vring_modules; *module && !*forbid; module++)
    if ((*module)->forbids_projection && vring_module_is_active(flow, *module))
      TRY((*module)->forbids_projection(flow, forbid));
  return VRING_OK;
}
