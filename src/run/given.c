#include "run/given.h"

#include "elements/grid/gridded.h"
#include "run/arrays.h"

static vring_status take_loops(const vring_new_elements *elements, vring_table *given) {
  TRY(vring_array_check("loop_sizes", (const double *)elements->loop_sizes, elements->loops, 0));
  TRY(vring_array_check("strength", elements->strength, elements->loops, 1));
  TRY(vring_table_create(given, WIDTH_OF(vring_given_node), elements->count));
  vring_array_copy_in(elements->position, given, vring_position_column(3));
  vring_given_node *nodes = (vring_given_node *)given->values;

  int64_t first = 0;
  for (int64_t loop = 0; loop < elements->loops; first += elements->loop_sizes[loop++]) {
    const int64_t size = elements->loop_sizes[loop];
    if (size < 3 || size > elements->count - first)
      return REFUSE("loop_sizes: loop %lld has %lld nodes, but needs at least 3, and position has %lld left",
                    (long long)loop, (long long)size, (long long)(elements->count - first));
    for (int64_t i = first; i < first + size; i++) {
      if (distance3(nodes[i].position, nodes[i + 1 < first + size ? i + 1 : first].position) == 0)
        return REFUSE(
            "position: node %lld is the same as the next; a loop closes by itself, so list each node once",
            (long long)i);
      nodes[i].circulation = elements->strength[loop];
      nodes[i].starts_loop = i == first;
    }
  }
  if (first == elements->count) return VRING_OK;
  return REFUSE("loop_sizes: adds up to %lld, but position has %lld nodes", (long long)first,
                (long long)elements->count);
}

static vring_status take_own(const vring_settings *settings, const vring_new_elements *elements,
                             vring_table *given) {
  const int dimension = settings->dimension;
  const int components = vring_space_components(settings->space);
  TRY(vring_array_check("position", elements->position, elements->count, dimension));
  for (int64_t i = 0; i < elements->count; i++) {
    double position[3] = {0};
    vring_copy_row(position, elements->position + i * dimension, dimension);
    if (!vring_domain_holds(&settings->field.domain, position))
      return REFUSE("position: point %lld is behind a mirror; give only the flow's side", (long long)i);
  }
  if (settings->elements == VRING_FILAMENTS) return take_loops(elements, given);
  if (elements->loops != 0) return REFUSE("loop_sizes: is only for filaments");

  TRY(vring_array_check("strength", elements->strength, elements->count, components));
  TRY(vring_table_create(given, dimension + components, elements->count));
  vring_array_copy_in(elements->position, given, vring_position_column(dimension));
  vring_array_copy_in(elements->strength, given, vring_strength_column(dimension));
  return VRING_OK;
}

vring_status vring_run_take(vring_run *run, const vring_new_elements *elements) {
  vring_flow *flow = &run->flow;
  TABLE(given);
  TRY(take_own(&run->settings, elements ? elements : &(vring_new_elements){0}, &given));
  TRY(vring_table_commit(&run->comm, &given));
  if (given.total > 0 && !flow->kind->add)
    return REFUSE("position: a sheet is one curve, which takes no more points; shape it by sheet.modes");
  if (given.total > 0 &&
      (run->settings.cascade.present || run->settings.rezone.method == VRING_REZONE_FINE_GRID))
    return REFUSE("position: a run with %s takes no elements of the caller's",
                  run->settings.cascade.present ? "[cascade]" : "rezone.method = \"fine_grid\"");
  TRY(vring_flow_list_elements(flow));
  TRY(vring_budget_admit(&flow->budget, (double)(flow->rows[VRING_ELEMENTS].total + given.total),
                         "elements"));
  if (flow->rows[VRING_ELEMENTS].total > 0 && run->settings.spacing > 0)
    TRY(vring_gridded_refuse_net_vorticity(flow, &given));
  vring_table_move(&flow->given, &given);
  return VRING_OK;
}
