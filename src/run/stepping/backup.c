#include "run/stepping/backup.h"

#include "elements/flow/mesh_terms.h"
#include "elements/flow/owners.h"
#include "elements/flow/rate.h"
#include "elements/flow/stored.h"
#include "mesh/solver/box.h"
#include "mesh/solver/step.h"

/* Keeps the copy's memory from step to step. */
static vring_status copy_table(const vring_table *table, vring_table *copy) {
  if (copy->width != table->width || copy->capacity < table->count) {
    vring_table_free(copy);
    TRY(vring_table_create_unset(copy, table->width, table->count + table->count / 32));
  }
  if (table->count > 0)
    memcpy(copy->values, table->values, (size_t)(table->count * table->width) * sizeof(double));
  copy->count = table->count;
  copy->first = table->first;
  copy->total = table->total;
  return VRING_OK;
}

static vring_status copy_nodes(const vring_solver *solver, vring_backup *backup) {
  if (!vring_shapes_match(&backup->grid.shape, &solver->grid.shape) || !backup->strength.field.values)
    TRY(vring_owned_field_create(&solver->grid, VRING_AXIAL, 0, &backup->strength));
  backup->grid = solver->grid;
  vring_node_field_copy(&solver->grid, &solver->strength.field, 1, false, &backup->strength.field);
  return VRING_OK;
}

/* The nodes become rows, from which vring_backup_reconnect makes the field again. */
static vring_status restore_nodes(vring_backup *backup, vring_flow *flow) {
  vring_solver *solver = &flow->solver;
  vring_flow_unlist_elements(flow);
  vring_solver_free(solver);
  solver->grid = backup->grid;
  solver->strength = backup->strength;
  backup->strength = (vring_owned_field){0};
  memset(solver->drift, 0, sizeof solver->drift);
  TRY(vring_flow_leave_step(flow));
  return vring_flow_list_elements(flow);
}

vring_status vring_backup_take(const vring_flow *flow, vring_backup *backup) {
  TIMED(flow->comm, VRING_PHASE_OUTPUT);
  backup->is_whole = false;
  backup->is_on_mesh = vring_flow_is_on_mesh(flow);
  if (backup->is_on_mesh) TRY(copy_nodes(&flow->solver, backup));
  for (int g = vring_flow_first_moving(flow); g < VRING_GROUPS; g++)
    TRY(copy_table(&flow->rows[g], &backup->rows[g]));
  vring_table *copy = backup->module_tables;
  for (vring_stored_cursor at = {0}; vring_next_stored_table(flow, &at); copy++)
    if (!at.stored->is_constant) TRY(copy_table(at.table, copy));
  vring_flow_save(flow, &backup->numbers);
  TRY(vring_record_status(&backup->numbers));
  backup->step = flow->step;
  backup->time = flow->time;
  backup->next_step = flow->next_step;
  backup->is_whole = true;
  return VRING_OK;
}

vring_status vring_backup_restore(vring_backup *backup, vring_flow *flow) {
  backup->is_whole = false;
  if (backup->is_on_mesh) TRY(restore_nodes(backup, flow));
  for (int g = backup->is_on_mesh ? VRING_HELPERS : VRING_ELEMENTS; g < VRING_GROUPS; g++) {
    vring_table_move(&flow->rows[g], &backup->rows[g]);
    vring_table_free(&flow->rate[g]);
  }
  vring_table *copy = backup->module_tables;
  for (vring_stored_cursor at = {0}; vring_next_stored_table(flow, &at); copy++)
    if (!at.stored->is_constant) vring_table_move(at.table, copy);
  vring_owned_free(&flow->owned);
  vring_field_free_caches(&flow->field);
  vring_flow_invalidate(flow);
  flow->step = backup->step;
  flow->time = backup->time;
  flow->next_step = backup->next_step;
  flow->stage_offset = 0;
  return vring_flow_load(flow, &backup->numbers);
}

vring_status vring_backup_reconnect(vring_flow *flow) {
  if (flow->kind->release) flow->kind->release(flow);
  return flow->kind->connect ? flow->kind->connect(flow) : VRING_OK;
}

void vring_backup_free(vring_backup *backup) {
  for (int g = 0; g < VRING_GROUPS; g++) vring_table_free(&backup->rows[g]);
  for (int t = 0; t < VRING_MOST_STORED_TABLES; t++) vring_table_free(&backup->module_tables[t]);
  vring_record_free(&backup->numbers);
  vring_owned_field_free(&backup->strength);
  backup->is_whole = false;
}
