#include "input/data/sink.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/maths.h"

/* Insight writes about 9.99e9 for a vector that it has none of. */
static bool is_insight_blank(double value) { return fabs(value) > 9.98e9 && fabs(value) < 1e10; }

void vring_sink_begin(vring_data_sink *sink, const vring_layout *layout) {
  const size_t length = strcspn(layout->speed_unit, "/");
  sink->field = layout->field;
  if (layout->field == VRING_VELOCITIES && *layout->length_unit && layout->speed_unit[length] &&
      (strlen(layout->length_unit) != length ||
       strncasecmp(layout->length_unit, layout->speed_unit, length) != 0))
    vring_warn(sink->notices,
               "%s has positions in %s but velocities in %s. The numbers are taken as they stand, so times "
               "are in %s / (%s), and the viscosity must be in %s * %s.",
               sink->request->path, layout->length_unit, layout->speed_unit, layout->length_unit,
               layout->speed_unit, layout->length_unit, layout->speed_unit);
}

static bool is_sample(const vring_data_sink *sink, int role) {
  if (sink->request->purpose == VRING_READ_SPECTRUM) return role == 1;
  return sink->field != VRING_STRENGTHS && role >= sink->request->dimension && role < VRING_ROLE_MASK;
}

bool vring_sink_takes(const vring_data_sink *sink, int role, double value) {
  return fabs(value) <= 1e15 ||
         (isnan(value) && (is_sample(sink, role) || role == VRING_ROLE_MASK || role == VRING_ROLE_VALIDITY));
}

vring_status vring_sink_refuse(const vring_data_sink *sink, int64_t line, int role, vring_span text) {
  return BAD_LINE_OF(
      sink->request->path, line,
      "%s is \"%.*s\", but must be a finite number up to 1e15, without thousands marks or units",
      vring_role_name(sink->request, sink->field, role), text.length < 40 ? (int)text.length : 40, text.text);
}

void vring_chunk_add(const vring_data_chunk *chunk, int64_t place, vring_table *rows) {
  static const double zeros[VRING_MOST_COLUMNS + 1] = {0};
  const int64_t first = place * VRING_CHUNK_ROWS;
  while (rows->count < first + chunk->rows && !rows->failed) vring_table_append(rows, zeros);
  for (int64_t i = 0; i < chunk->rows * rows->width && !rows->failed; i++)
    vring_row(rows, first)[i] += chunk->values[i];
}

vring_status vring_sink_flush(vring_data_sink *sink) {
  vring_data_chunk *chunk = &sink->chunk;
  if (chunk->rows == 0) return VRING_OK;
  TRY(sink->pass_on(sink->context, chunk));
  memset(chunk->values, 0, (size_t)(chunk->rows * vring_data_width(sink->request)) * sizeof(double));
  chunk->rows = 0;
  return VRING_OK;
}

vring_status vring_sink_admit(vring_data_sink *sink, double rows) {
  if (rows <= sink->most_rows) return VRING_OK;
  return REFUSE(
      "%s: makes the case too large: it has at least %.3g rows, and the limit on these ranks is %.3g. Thin "
      "it out, or use more hosts",
      sink->request->path, rows, sink->most_rows);
}

vring_place vring_line_of(const char *path, int64_t line) {
  vring_place place;
  snprintf(place.text, sizeof place.text, "%s:%lld", path, (long long)line);
  return place;
}

static vring_status set(vring_data_sink *sink, vring_row_kind kind, int64_t row, int column, double value) {
  vring_data_chunk *chunk = &sink->chunk;
  TRY(vring_sink_admit(sink, (double)row + 1));
  if (kind != chunk->kind || row / VRING_CHUNK_ROWS != chunk->index) TRY(vring_sink_flush(sink));
  chunk->kind = kind;
  chunk->index = row / VRING_CHUNK_ROWS;
  chunk->rows = max64(chunk->rows, row % VRING_CHUNK_ROWS + 1);
  chunk->values[row % VRING_CHUNK_ROWS * vring_data_width(sink->request) + column] = value;
  sink->rows[kind] = max64(sink->rows[kind], row + 1);
  return VRING_OK;
}

vring_status vring_sink_flag(vring_data_sink *sink, vring_row_kind kind, int64_t row) {
  return set(sink, kind, row, vring_data_width(sink->request) - 1, 1);
}

vring_status vring_sink_put_route(vring_data_sink *sink, int64_t row, double point) {
  return set(sink, VRING_ROUTE_ROWS, row, 0, point);
}

vring_status vring_sink_put(vring_data_sink *sink, int64_t row, int role, double value) {
  const bool is_blank = isnan(value) || (sink->has_insight_blanks && is_insight_blank(value));
  if (role < VRING_ROLE_MASK && !(is_sample(sink, role) && is_blank))
    return set(sink, VRING_POINT_ROWS, row, role, value);
  const bool is_flagged = role == VRING_ROLE_MASK       ? value != 0
                          : role == VRING_ROLE_VALIDITY ? !(value > 0)
                          : role == VRING_ROLE_LABEL    ? value != sink->label
                                                        : true;
  if (role == VRING_ROLE_LABEL) sink->label = value;
  return is_flagged ? vring_sink_flag(sink, VRING_POINT_ROWS, row) : VRING_OK;
}
