/* The files that a case names. A restart knows them by their contents, since they are free to move.
 * Not collective: rank 0 calls these. */
#ifndef VRING_INPUT_NAMED_FILES_H
#define VRING_INPUT_NAMED_FILES_H

#include "input/settings.h"

/* The key that names this file, or NULL. */
const char *vring_named_files_find(const vring_settings *settings, const char *path);

vring_status vring_named_files_rename(vring_settings *settings, const char *key, const char *path);

/* Fills settings->checksums, which has a number under the key of each file that can be read. */
vring_status vring_named_files_note(vring_settings *settings);

/* For a restart from the case `earlier`, with its checksums in the settings. Lists the files whose contents
 * differ. One that is gone, or is now a result in `directory`, keeps its earlier name. */
vring_status vring_named_files_compare(vring_settings *settings, const vring_entries *earlier,
                                       const char *directory, vring_text *differences);

#endif
