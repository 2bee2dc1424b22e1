/* Plain files in the output directory. Not collective: one rank calls these. */
#ifndef VRING_PARALLEL_FILES_FILES_H
#define VRING_PARALLEL_FILES_FILES_H

#include <limits.h>

#include "base/text.h"

/* A file is written under its name plus this, and renamed when it is whole. */
#define VRING_PARTIAL ".partial"

typedef struct {
  char text[PATH_MAX];
} vring_path;

vring_path vring_path_of(const char *format, ...) PRINTF_LIKE(1);
/* The same place whatever the working directory becomes. An empty path stays empty. */
vring_path vring_path_from_root(const char *path);
bool vring_file_exists(const char *path);

/* "cannot <action> <path>: " and errno's text. */
vring_status vring_file_error(const char *action, const char *path);

/* Waits until a file's or a directory's content is on the disk. */
vring_status vring_file_sync(const char *path);
vring_status vring_file_rename(const char *from, const char *to);
/* Writes `text` at `offset`, and ends the file there. A failure ends the file at `offset`. */
vring_status vring_file_write_at(const char *path, size_t offset, const vring_text *text);
/* Replaces `text` by the whole file. */
vring_status vring_file_read(const char *path, vring_text *text);

/* Whether both exist, and are one file. */
bool vring_files_are_one(const char *one, const char *other);

/* Leaves either the old file or the whole new one. */
vring_status vring_file_replace(const char *path, const vring_text *text);

#endif
