/* Where the files that a case names are. */
#ifndef VRING_INPUT_FILE_NAMES_H
#define VRING_INPUT_FILE_NAMES_H

#include "input/case.h"

bool vring_entry_names_file(const vring_entry *entry);

/* The absolute path of the file that an entry names. One in the input is relative to the input. One in an
 * override is looked for first in the directory where the case was made. */
vring_status vring_locate_file(const vring_case *input, const vring_entry *entry, vring_text *path);

/* Copies `text` without the directories of the input, of the files that it names, and of `output`. They tell
 * of the user and the machine, and mean nothing to whoever is sent the text. */
void vring_strip_directories(const vring_case *input, const char *output, const char *text,
                             vring_text *result);

#endif
