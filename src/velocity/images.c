#include "velocity/images.h"

vring_status vring_add_images(const vring_domain *domain, const vring_table *sources, vring_table *all) {
  unsigned mirrored_axes = 0;
  int64_t copies = 1;
  for (int d = 0; d < 3; d++) {
    if (!vring_axis_is_mirrored(&domain->axis[d])) continue;
    mirrored_axes |= 1U << d;
    copies *= 2;
  }
  const vring_table layout = {
      .count = copies * sources->count, .first = copies * sources->first, .total = copies * sources->total};
  TRY(vring_table_create_like(all, sources->width, &layout));

  double *image = all->values;
  for (int64_t i = 0; i < sources->count; i++) {
    for (unsigned axes = 0; axes < 8; axes++) {
      if (axes & ~mirrored_axes) continue;
      vring_copy_row(image, vring_row(sources, i), sources->width);
      for (int d = 0; d < 3; d++)
        if (axes >> d & 1) image[d] = 2 * vring_axis_mirror(&domain->axis[d]) - image[d];
      vring_reflect_vector(VRING_AXIAL, axes, image + 3);
      image += all->width;
    }
  }
  return VRING_OK;
}
