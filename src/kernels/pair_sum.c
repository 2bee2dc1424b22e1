#include "kernels/pair_sum.h"

#include <strings.h>

#include "base/maths.h"
#include "base/text.h"
#include "kernels/simd/paths.h"

typedef struct {
  const vring_simd *simd;
  bool (*runs_here)(void);
} path;

static bool always(void) { return true; }
#if defined(__x86_64__)
static bool has_avx2(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
#ifndef VRING_WITHOUT_AVX512
static bool has_avx512(void) { return has_avx2() && __builtin_cpu_supports("avx512f"); }
#endif
#endif

static const path paths[] = {
#if defined(__x86_64__)
#ifndef VRING_WITHOUT_AVX512
    {&vring_avx512, has_avx512},
#endif
    {&vring_avx2, has_avx2},
#elif defined(__aarch64__)
    {&vring_neon, always},
#endif
    {&vring_portable, always},
    {&vring_scalar, always},
};

const vring_simd *vring_simd_available(int index) {
  for (int i = 0; i < LENGTH(paths); i++)
    if (paths[i].runs_here() && index-- == 0) return paths[i].simd;
  return NULL;
}

vring_status vring_simd_choose(const char *name, const vring_simd **simd) {
  TEXT(choices);
  for (int i = 0; (*simd = vring_simd_available(i)); i++) {
    if (!name || !*name || strcasecmp(name, (*simd)->name) == 0) return VRING_OK;
    vring_text_add(&choices, "%s%s", i > 0 ? ", " : "", (*simd)->name);
  }
  return REFUSE("VRING_SIMD is \"%s\", which this processor lacks; it has %s", name,
                vring_text_string(&choices));
}

int vring_result_width(vring_space space, vring_quantity quantity) {
  if (quantity == VRING_GRADIENT) return 12;
  if (quantity == VRING_BUMP) return vring_space_components(space) + 1;
  return quantity == VRING_VELOCITY ? vring_space_dimension(space) : vring_space_components(space);
}

vring_pair_sum vring_pair_sum_for(const vring_simd *simd, const vring_kernel *kernel,
                                  vring_quantity quantity) {
  const vring_space space = vring_kernel_space(kernel->shape.type);
  const int dimension = vring_space_dimension(space);
  const int wide = sizeof(vring_sheet_point) / sizeof(double);
  return (vring_pair_sum){
      .kernel = kernel,
      .loop = simd->find(kernel, quantity),
      .exact_loop = simd->find(kernel, quantity),
      .source_width = space == VRING_SPACE_SHEET ? wide : dimension + vring_space_components(space),
      .target_width = space == VRING_SPACE_SHEET ? wide : dimension,
      .result_width = vring_result_width(space, quantity),
  };
}

vring_pair_sum vring_pair_sum_in_single(const vring_simd *simd, const vring_kernel *kernel,
                                        vring_quantity quantity) {
  vring_pair_sum sum = vring_pair_sum_for(simd, kernel, quantity);
  vring_pair_loop *loop = kernel->single.tolerance > 0 ? simd->find_single(kernel, quantity) : NULL;
  sum.single = loop != NULL;
  if (sum.single) sum.loop = loop;
  return sum;
}

vring_pair_sum vring_pair_sum_in_double(const vring_pair_sum *sum) {
  vring_pair_sum exact = *sum;
  exact.loop = sum->exact_loop;
  exact.single = false;
  return exact;
}

vring_sheet_point vring_sheet_point_from(double x, double y, double strength) {
  /* Seven periods above the highest source, the flow is uniform to round-off. */
  const double limit = VRING_SHEET_HEIGHT + 7;
  const double height = y > limit ? limit : y < -limit ? -limit : y;
  const double angle = 2 * M_PI * (x - rint(x));
  const double radius = exp(2 * M_PI * height);
  return (vring_sheet_point){x,      height,          strength,  radius * cos(angle), radius * sin(angle),
                             radius, radius * radius, 1 / radius};
}
