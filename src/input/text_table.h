/* Streams rows of numbers from a text file. docs/data-files.md lists what it takes. Not collective. */
#ifndef VRING_INPUT_TEXT_TABLE_H
#define VRING_INPUT_TEXT_TABLE_H

#include <stdint.h>

#include "input/text_file.h"

enum { VRING_MOST_COLUMNS = 6 };

typedef struct {
  vring_text_file file;
  vring_text buffer;
  size_t at;    /* in the buffer */
  int64_t line; /* the latest */

  const char *const *names;
  int columns;
  int place[VRING_MOST_COLUMNS]; /* each column's field */
  int fields;                    /* in a row; 0 until the first */
  char separator;
  int64_t rows;

  int64_t header_line; /* 0 if there is none */
  int header_fields;
  const char *header_lacks; /* a column's name */
  int64_t count_line;       /* of a lone number above the rows, which is their count */
  double stated_count;
  int64_t point_line, comma_line; /* where each decimal mark was first seen */
  bool comma_is_decimal;          /* some number's comma cannot be a thousands mark */
} vring_text_table;

#define TEXT_TABLE(name) RELEASED_BY(vring_text_table_close) vring_text_table name = {0}

/* Keeps `path` and `names`. */
vring_status vring_text_table_open(const char *path, const char *const *names, int columns,
                                   vring_text_table *table);
/* Reads the next row, in the order of `names`, unless the file has ended. */
vring_status vring_text_table_next(vring_text_table *table, double *row, bool *found);
void vring_text_table_close(vring_text_table *table);

#endif
