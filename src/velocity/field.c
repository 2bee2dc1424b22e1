#include "velocity/field.h"

#include <stdlib.h>

#include "velocity/ring_pass.h"

const char *const vring_method_names[] = {"auto", "direct", "fmm", "mesh", NULL};

vring_status vring_field_create(vring_team *team, const vring_field_settings *settings, vring_field *field) {
  *field = (vring_field){.team = team, .settings = *settings};
  TRY(vring_agree(team, vring_simd_choose(getenv("VRING_SIMD"), &field->simd)));
  TRY(vring_agree(team, vring_kernel_create(&settings->kernel, &field->kernel)));
  if (settings->reach > 0) {
    field->kernel.images = VRING_IMAGES_NEAREST;
    field->kernel.period = settings->period;
    field->kernel.reach = settings->reach;
  }
  return VRING_OK;
}

void vring_field_free(vring_field *field) { vring_kernel_free(&field->kernel); }

const char *vring_field_obstacle(const vring_field_settings *settings, vring_method method) {
  if (settings->period > 0 && settings->reach == 0) return "needs domain.reach";
  return method > VRING_METHOD_DIRECT ? "is not available" : NULL;
}

vring_method vring_field_method(const vring_field *field, int64_t sources, int64_t targets) {
  (void)field, (void)sources, (void)targets;
  return VRING_METHOD_DIRECT;
}

vring_status vring_field_evaluate(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                  const vring_table *targets, vring_table *results) {
  const vring_pair_sum sum = vring_pair_sum_for(field->simd, &field->kernel, quantity);
  TRY(vring_table_create(field->team, results, sum.result_width, targets->count));
  return vring_ring_pass(field->team, &sum, sources, targets, results);
}
