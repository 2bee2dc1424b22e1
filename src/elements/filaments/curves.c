#include "elements/filaments/curves.h"

#include "base/maths.h"
#include "elements/data_file.h"
#include "elements/filaments/nodes.h"
#include "parallel/blocks.h"

/* Drops each point that the next one repeats, as the first may repeat the last. */
static vring_status drop_repeats(vring_team *team, vring_table *nodes) {
  vring_links links;
  TABLE(ends);
  TRY(vring_links_create(team, nodes, &links));
  TRY(vring_segment_ends(team, nodes, &links, &ends));
  double length = 0;
  for (int64_t i = 0; i < nodes->count; i++) length += distance3(vring_row(nodes, i), vring_row(&ends, i));
  TRY(vring_sum(team, &length, 1));
  int64_t kept = 0;
  for (int64_t i = 0; i < nodes->count; i++)
    if (distance3(vring_row(nodes, i), vring_row(&ends, i)) > 1e-5 * length / (double)nodes->total)
      vring_nodes(nodes)[kept++] = vring_nodes(nodes)[i];
  nodes->count = kept;
  return vring_table_commit(team, nodes);
}

vring_status vring_curves_append(vring_team *team, const vring_budget *budget, double first_filament,
                                 vring_table *nodes) {
  for (int c = 0; c < budget->settings->curves.count; c++) {
    const vring_curve *curve = &budget->settings->curves.items[c];
    const vring_key_name key = vring_key_of("curve", c, "file");
    TABLE(points);
    TABLE(more);
    TRY(vring_data_read(team, budget, key.text, false, &points));
    TRY(vring_budget_admit(budget, (double)(nodes->total + points.total), key.text));

    TRY(vring_table_create_like(&more, WIDTH_OF(vring_node), &points));
    for (int64_t i = 0; i < points.count; i++) {
      const double *x = vring_row(&points, i);
      vring_nodes(&more)[i] = (vring_node){
          .position = {x[0], x[1], x[2]}, .filament = first_filament + c, .circulation = curve->circulation};
    }

    TRY(drop_repeats(team, &more));
    if (more.total < 3)
      return BAD_KEY(budget->settings, key.text, "%s has under 3 distinct points, too few for a closed curve",
                     curve->file);
    TRY(vring_table_concatenate(team, nodes, &more));
  }
  return VRING_OK;
}
