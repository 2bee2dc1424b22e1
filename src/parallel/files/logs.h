/* Files that grow with a run, such as diagnostics.csv. A checkpoint holds their lengths, and a restart
 * cuts them back to those, so that they end up as in an unbroken run. */
#ifndef VRING_PARALLEL_FILES_LOGS_H
#define VRING_PARALLEL_FILES_LOGS_H

#include "base/record.h"
#include "parallel/meeting.h"

typedef struct {
  vring_team *team;
  const char *directory; /* NULL: write nothing */
  vring_record lengths;  /* by file name, without the footer; kept on rank 0 */
  vring_record columns;  /* of the headers that a restart found; the same */
} vring_logs;

/* All are collective, and use rank 0's arguments. */

/* Adds `body`, after `header` if the file is new, and ends the file with `footer`. */
vring_status vring_logs_append(vring_logs *logs, const char *name, const char *header, const vring_text *body,
                               const char *footer);
/* Adds a row to a CSV file. One that an earlier release began keeps its columns, which are the first. */
vring_status vring_logs_append_row(vring_logs *logs, const char *name, const vring_record *row);
vring_status vring_logs_sync(const vring_logs *logs);
/* A file that is shorter than it was, or gone, starts afresh. */
vring_status vring_logs_rewind(vring_logs *logs, const vring_record *lengths);

#endif
