/* A table of text as it is being read. table_head.c takes the lines above its rows, and text_table.c the
 * rest. */
#ifndef VRING_INPUT_DATA_TEXT_TABLE_H
#define VRING_INPUT_DATA_TEXT_TABLE_H

#include "input/data/curve_breaks.h"
#include "input/data/davis.h"
#include "input/data/sink.h"

typedef struct {
  vring_data_sink *sink;
  int64_t line; /* the latest */

  vring_layout layout;
  int fields, least_fields; /* in a row; 0 until the first */
  char separator;
  int64_t rows;

  vring_text header;
  int64_t header_line; /* 0 if there is none */
  int header_fields;
  vring_text above; /* the latest line with any text, but for the header's units */
  int64_t above_line;
  vring_text units;   /* a line of them under the header */
  int64_t count_line; /* of a lone number above the rows, which is their count */
  double stated_count;
  bool has_reference_point; /* in the first row, as AeroDyn's airfoils have */
  bool has_passed_box;      /* the four numbers that MSES has above an airfoil */
  int64_t davis_line;
  vring_davis davis;
} vring_table_head;

#define BAD_LINE(table, line, ...) BAD_LINE_OF((table)->sink->request->path, line, __VA_ARGS__)

/* Takes a line. If that is the first row, it settles the columns, and fills `fields`. */
vring_status vring_table_head_read(vring_table_head *table, vring_span line, vring_fields *fields);
void vring_table_head_free(vring_table_head *table);

/* The line without the marks that start a comment. */
vring_span vring_uncommented(vring_span line);

#endif
