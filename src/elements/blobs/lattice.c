#include "elements/blobs/lattice.h"

#include <math.h>
#include <string.h>

#include "parallel/cloud.h"
#include "parallel/lookup.h"

vring_status vring_lattice_merge(vring_team *team, vring_table *points) {
  const double half = ldexp(1, VRING_LAST_LEVEL - 1);
  const vring_frame frame = {2, {-half, -half}, 2 * half};
  CLOUD(cloud);
  TRY(vring_table_commit(team, points));
  TRY(vring_cloud_create(team, &frame, points, &cloud));
  TRY(vring_cloud_merge(team, &cloud));
  vring_table_move(points, &cloud.rows);
  return VRING_OK;
}

/* Each round triples the width that is covered, so the rows never more than triple. */
vring_status vring_lattice_widen(vring_team *team, int margin, vring_table *points) {
  for (int axis = 0; axis < 2; axis++) {
    for (int covered = 0, shift = 1; covered < margin; covered += shift, shift = 2 * covered + 1) {
      if (shift > margin - covered) shift = margin - covered;
      for (int64_t i = 0, count = points->count; i < 2 * count; i++) {
        double row[3] = {0};
        memcpy(row, vring_row(points, i / 2), 2 * sizeof(double));
        row[axis] += i % 2 ? shift : -shift;
        vring_table_append(points, row);
      }
      TRY(vring_lattice_merge(team, points));
    }
  }
  return VRING_OK;
}

vring_status vring_lattice_to_blobs(vring_team *team, const vring_table *points, double h, bool fine,
                                    vring_table *blobs, vring_table *helpers) {
  const double spacing = fine ? h / 2 : h;
  TRY(vring_table_create(team, blobs, 3, 0));
  TRY(vring_table_create(team, helpers, 3, 0));
  for (int64_t i = 0; i < points->count; i++) {
    const double *point = vring_row(points, i);
    const bool helper = fine && (fmod(point[0], 2) != 0 || fmod(point[1], 2) != 0);
    vring_table_append(helper ? helpers : blobs,
                       (double[]){point[0] * spacing, point[1] * spacing, point[2]});
  }
  TRY(vring_table_commit(team, blobs));
  TRY(vring_table_commit(team, helpers));
  TRY(vring_table_balance(team, blobs));
  return vring_table_balance(team, helpers);
}
