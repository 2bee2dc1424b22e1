#include "elements/filaments/section.h"

#include "base/maths.h"
#include "parallel/route.h"

typedef struct {
  double filament, distance, area, stretch;
} crossing;

/* A node within round-off of the plane counts as on it, whatever the number of ranks. */
static double height_of(const vring_section *section, const double *position) {
  double offset[3];
  subtract3(position, section->point, offset);
  const double height = dot3(offset, section->normal);
  return fabs(height) < 1e-10 * (norm3(position) + norm3(offset)) ? 0 : height;
}

/* An endless filament may cross the plane in any of its periods. Takes the segment from the nearest. */
static void move_towards_plane(const vring_section *section, vring_node *node, double *end) {
  const double rise = dot3(node->shift, section->normal);
  if (fabs(rise) <= 1e-10 * norm3(node->shift)) return;
  const double laps = round((height_of(section, node->position) + height_of(section, end)) / (2 * rise));
  add_scaled3(node->position, -laps, node->shift);
  add_scaled3(end, -laps, node->shift);
}

static void find_crossings(vring_team *team, const vring_section *section, const vring_table *nodes,
                           const vring_table *ends, vring_table *crossings) {
  for (int64_t i = 0; i < nodes->count; i++) {
    vring_node own = vring_nodes(nodes)[i];
    const vring_node *node = &own;
    double end[3];
    vring_copy_row(end, vring_row(ends, i), 3);
    move_towards_plane(section, &own, end);
    const double from = height_of(section, node->position);
    const double to = height_of(section, end);
    if (from == 0 ? to == 0 : from * to >= 0)
      continue; /* a node in the plane belongs to the segment that it starts */

    double offset[3];
    for (int d = 0; d < 3; d++)
      offset[d] = node->position[d] + (end[d] - node->position[d]) * from / (from - to) - section->point[d];
    const struct {
      crossing found;
      double rank;
    } row = {.found = {.filament = node->filament,
                       .distance = fabs(dot3(offset, section->across)),
                       .area = node->area * node->rest_length / fabs(to - from),
                       .stretch = distance3(node->position, end) / node->rest_length},
             .rank = fmod(node->filament, team->size)};
    vring_table_append(crossings, &row);
  }
}

vring_status vring_section_cut(vring_team *team, const vring_section *section, const vring_table *nodes,
                               const vring_table *ends, vring_cut *cut) {
  TABLE(crossings);
  crossings.width = WIDTH_OF(crossing) + 1;
  find_crossings(team, section, nodes, ends, &crossings);
  TRY(vring_table_deliver(team, &crossings));

  const crossing *all = (const crossing *)crossings.values; /* in the order of the nodes */
  enum { COUNT, DISTANCE, AREA, STRETCH, SUMS };
  double sum[SUMS] = {0};
  double max_stretch = 0;
  for (int64_t i = 0; i < crossings.count;) {
    const crossing *nearest = &all[i];
    for (; i < crossings.count && all[i].filament == nearest->filament; i++)
      if (all[i].distance < nearest->distance * (1 - 1e-10)) nearest = &all[i];
    sum[COUNT]++;
    sum[DISTANCE] += nearest->distance;
    sum[AREA] += nearest->area;
    sum[STRETCH] += nearest->stretch;
    max_stretch = fmax(max_stretch, nearest->stretch);
  }

  TRY(vring_meet(team, sum, SUMS, &max_stretch, 1));

  const double missing = sum[COUNT] == 0 ? NAN : 0;
  *cut = (vring_cut){.separation = sum[DISTANCE] / sum[COUNT] + missing,
                     .area = sum[AREA] + missing,
                     .max_stretch = max_stretch + missing,
                     .mean_stretch = sum[STRETCH] / sum[COUNT] + missing};
  return VRING_OK;
}
