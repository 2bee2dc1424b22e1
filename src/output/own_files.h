/* Which files in the output directory are vring's, and keeping a run from displacing any other.
 * Not collective: rank 0 calls these. */
#ifndef VRING_OUTPUT_OWN_FILES_H
#define VRING_OUTPUT_OWN_FILES_H

#include "input/settings.h"
#include "parallel/files/logs.h"

/* Extended regular expressions. */
#define VRING_SNAPSHOT_NAMES "snapshot_[0-9]{6,}\\.h5"
#define VRING_TABLE_NAMES "(diagnostics|spectrum|probes|table[1-4])\\.csv"

/* The same for the .xmf files, of the core and of every module. */
vring_path vring_index_names(void);

/* For a fresh run. Moves an earlier run's files to logs->aside, and then writes input.toml. Refuses, before
 * it moves any, a directory in which a user's file has one of their names. */
vring_status vring_own_files_start(vring_settings *settings, vring_logs *logs);

/* For a restart from a checkpoint with this case. Brings input.toml up to date. Refuses one that was edited,
 * unless it is the input. */
vring_status vring_own_files_restart(const vring_settings *settings, const char *directory,
                                     const char *stored_case);

#endif
