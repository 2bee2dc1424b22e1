/* A copy of the state at the start of a step, so that a step that fails costs no earlier one. */
#ifndef VRING_RUN_STEPPING_BACKUP_H
#define VRING_RUN_STEPPING_BACKUP_H

#include "elements/flow/flow.h"

typedef struct {
  bool is_whole;
  int64_t step;
  double time, next_step;
  vring_record numbers;
  vring_table rows[VRING_GROUPS];
  bool is_on_mesh; /* the next two then stand for the elements */
  vring_grid grid;
  vring_owned_field strength;
  vring_table module_tables[VRING_MOST_STORED_TABLES]; /* those that a step may change */
} vring_backup;

/* Not collective. */
vring_status vring_backup_take(const vring_flow *flow, vring_backup *backup);

/* Collective. By kernel it takes no memory. Moves the copy into the flow, which can then be checkpointed. */
vring_status vring_backup_restore(vring_backup *backup, vring_flow *flow);

/* Collective. Makes a restored flow fit to be evaluated again. */
vring_status vring_backup_reconnect(vring_flow *flow);

void vring_backup_free(vring_backup *backup);

#endif
