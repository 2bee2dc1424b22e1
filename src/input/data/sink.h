/* Where a reader puts its numbers, row by row or column by column. It holds one chunk of rows at a time, so
 * no file is ever whole in one place. Not collective. */
#ifndef VRING_INPUT_DATA_SINK_H
#define VRING_INPUT_DATA_SINK_H

#include <stdint.h>

#include "base/notices.h"
#include "input/data/layout.h"
#include "parallel/table.h"

enum { VRING_CHUNK_ROWS = 1024 };

/* A row of points has the coordinates, for a cloud as many values, and last a flag: for a cloud that the
 * vector is bad, and for curves that one starts here. A row of the route, which only some files of curves
 * have, is the index of the next point along them, and the same flag. */
typedef enum { VRING_POINT_ROWS, VRING_ROUTE_ROWS, VRING_ROW_KINDS } vring_row_kind;

static inline int vring_data_width(const vring_data_request *request) {
  return request->dimension * (request->purpose == VRING_READ_CLOUD ? 2 : 1) + 1;
}

/* What has been put since the chunk was last passed on; the rest is 0. So its parts add up to the whole. */
typedef struct {
  int64_t kind, index, rows;
  double values[VRING_CHUNK_ROWS * (VRING_MOST_COLUMNS + 1)];
} vring_data_chunk;

/* Adds it to the chunk at that place in a table, which grows to hold it. A lack of memory sticks. */
void vring_chunk_add(const vring_data_chunk *chunk, int64_t place, vring_table *rows);

typedef struct {
  const vring_data_request *request;
  vring_notices *notices;
  double most_rows;
  vring_status (*pass_on)(void *context, const vring_data_chunk *chunk);
  void *context;

  vring_data_field field;
  bool has_insight_blanks;       /* the reader may set it */
  int64_t rows[VRING_ROW_KINDS]; /* so far */
  double label;                  /* of the latest curve */
  vring_data_chunk chunk;
} vring_data_sink;

/* Call this before the first value. */
void vring_sink_begin(vring_data_sink *sink, const vring_layout *layout);
/* Whether a number will do. Only samples of a field may be missing. */
bool vring_sink_takes(const vring_data_sink *sink, int role, double value);
/* Refuses the text of a number that will not. */
vring_status vring_sink_refuse(const vring_data_sink *sink, int64_t line, int role, vring_span text);

/* Refuses more rows than fit. */
vring_status vring_sink_admit(vring_data_sink *sink, double rows);
vring_status vring_sink_put(vring_data_sink *sink, int64_t row, int role, double value);
vring_status vring_sink_put_route(vring_data_sink *sink, int64_t row, double point);
vring_status vring_sink_flag(vring_data_sink *sink, vring_row_kind kind, int64_t row);
vring_status vring_sink_flush(vring_data_sink *sink);

/* "path:line", to start a message with. */
typedef struct {
  char text[VRING_MESSAGE_SIZE / 2];
} vring_place;
vring_place vring_line_of(const char *path, int64_t line);

#define BAD_LINE_OF(path, line, format, ...) REFUSE("%s:%lld: " format, path, (long long)(line), __VA_ARGS__)

#endif
