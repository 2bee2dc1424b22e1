#include "mesh/grid/plane.h"

void vring_lift_vector(const vring_domain *domain, vring_symmetry symmetry, const double *vector,
                       double *lifted) {
  const double sign = symmetry == VRING_AXIAL && vring_domain_dimension(domain) == 2 ? -1 : 1;
  for (int d = 0; d < 3; d++) lifted[d] = sign * vector[vring_lifted_axis(domain, d)];
}

vring_domain vring_lift_domain(const vring_domain *domain) {
  vring_domain lifted;
  for (int d = 0; d < 3; d++) {
    lifted.axis[d] = domain->axis[vring_lifted_axis(domain, d)];
    lifted.freestream[d] = domain->freestream[vring_lifted_axis(domain, d)];
  }
  return lifted;
}

vring_status vring_lift_rows(const vring_table *plane, vring_table *space) {
  const bool has_strength = plane->width == 3;
  TRY(vring_table_create_like(space, has_strength ? 6 : 3, plane));
  for (int64_t i = 0; i < plane->count; i++) {
    const double *from = vring_row(plane, i);
    double *to = vring_row(space, i);
    to[0] = from[0];
    to[2] = from[1];
    if (has_strength) to[4] = -from[2];
  }
  return VRING_OK;
}

vring_status vring_lower_rows(const vring_table *space, int width, vring_table *plane) {
  TRY(vring_table_create_like(plane, width, space));
  for (int64_t i = 0; i < space->count; i++) {
    const double *from = vring_row(space, i);
    double *to = vring_row(plane, i);
    to[0] = from[0];
    to[1] = from[2];
    if (width == 3) to[2] = -from[4];
  }
  return VRING_OK;
}

vring_bounds vring_lift_bounds(const vring_domain *domain, const vring_bounds *bounds) {
  vring_bounds lifted;
  vring_lift_vector(domain, VRING_POLAR, bounds->low, lifted.low);
  vring_lift_vector(domain, VRING_POLAR, bounds->high, lifted.high);
  return lifted;
}
