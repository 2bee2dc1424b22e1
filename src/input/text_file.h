/* Reads a text file as people save it, a piece at a time, as UTF-8 with \n line ends.
 *
 * UTF-16 and UTF-32 are told by a byte-order mark or by their zero bytes. In other files, a byte that is
 * not valid UTF-8 is read as Windows-1252. Lines may end in LF, CRLF or CR. */
#ifndef VRING_INPUT_TEXT_FILE_H
#define VRING_INPUT_TEXT_FILE_H

#include <iconv.h>
#include <stdio.h>

#include "base/text.h"

typedef struct {
  const char *path;
  FILE *stream;
  iconv_t decoder; /* from the wide encoding, or from Windows-1252 */
  bool wide, started, ended, after_return;
  vring_text raw; /* read but not yet decoded */
  bool guessed;   /* some byte was read as Windows-1252 */
} vring_text_file;

#define TEXT_FILE(name) RELEASED_BY(vring_text_file_close) vring_text_file name = {0}

/* The name of a file's encoding, from its first bytes; NULL for one of single bytes. */
const char *vring_wide_encoding(const char *start, size_t length);

/* Keeps `path`. */
vring_status vring_text_file_open(const char *path, vring_text_file *file);
/* Appends the next piece, of some tens of kilobytes. Sets `ended` with the last one. */
vring_status vring_text_file_read(vring_text_file *file, vring_text *text);
void vring_text_file_close(vring_text_file *file);

#endif
