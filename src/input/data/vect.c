/* Geomview's VECT: three counts; each polyline's vertices, negated if it is closed; each one's colours; the
 * vertices; and the colours. */
#include <stdlib.h>
#include <string.h>

#include "input/data/readers.h"
#include "input/data/tokens.h"

typedef struct {
  int64_t lines, vertices, colours;
} counts;

static vring_status read_counts(vring_tokens *tokens, counts *stated) {
  do TRY(vring_tokens_next(tokens));
  while (!tokens->has_ended && !vring_tokens_at(tokens, "VECT") && !vring_tokens_at(tokens, "4VECT"));
  const bool is_plain = vring_tokens_at(tokens, "VECT");
  TRY(vring_tokens_next(tokens));
  if (!is_plain || vring_tokens_at(tokens, "BINARY"))
    return BAD_WORD(tokens, "%s", "is a binary or four-dimensional VECT; save it as plain VECT");
  vring_tokens_hold(tokens);
  TRY(vring_tokens_read_count(tokens, "the count of polylines", 1, &stated->lines));
  TRY(vring_tokens_read_count(tokens, "the count of vertices", 1, &stated->vertices));
  return vring_tokens_read_count(tokens, "the count of colours", 0, &stated->colours);
}

static vring_status read_lengths(vring_tokens *tokens, const counts *stated, vring_data_sink *sink) {
  int64_t total = 0;
  for (int64_t line = 0; line < stated->lines && total <= stated->vertices; line++) {
    int64_t length = 0;
    TRY(vring_tokens_read_count(tokens, "the polylines' lengths", -1e12, &length));
    if (length != 0 && vring_request_has_loops(sink->request)) TRY(vring_sink_flag(sink, total));
    total += llabs(length);
  }
  if (total == stated->vertices) return VRING_OK;
  return BAD_WORD(tokens, "the polylines' lengths add up to %lld, but the header counts %lld vertices",
                  (long long)total, (long long)stated->vertices);
}

vring_status vring_read_vect(vring_data_sink *sink) {
  if (sink->request->purpose == VRING_READ_CLOUD)
    return REFUSE("%s: is a VECT file, which holds curves and no vorticity; use it in a [[curve]]",
                  sink->request->path);
  vring_tokens tokens = vring_tokens_of(sink->file);
  vring_layout layout;
  vring_layout_by_order(&(vring_data_request){.dimension = sink->request->dimension}, &layout);
  counts stated;
  double value = 0;
  TRY(vring_sink_begin(sink, &layout, &(vring_fields){.count = 0}));
  TRY(read_counts(&tokens, &stated));
  TRY(read_lengths(&tokens, &stated, sink));
  for (int64_t line = 0; line < stated.lines; line++)
    TRY(vring_tokens_read_number(&tokens, "the polylines' counts of colours", &value));

  for (int64_t i = 0; i < 3 * stated.vertices; i++) {
    const int axis = (int)(i % 3);
    TRY(vring_tokens_read_number(&tokens, "the vertices", &value));
    if (axis >= sink->request->dimension) continue;
    if (!vring_sink_takes(sink, axis, value))
      return vring_sink_refuse(sink, tokens.line, axis, (vring_span){tokens.word, strlen(tokens.word)});
    TRY(vring_sink_put(sink, i / 3, axis, value));
  }

  /* A vertex too few or too many shows only here. */
  for (int64_t i = 0; i < 4 * stated.colours; i++)
    TRY(vring_tokens_read_number(&tokens, "the colours", &value));
  TRY(vring_tokens_next(&tokens));
  return vring_tokens_number(&tokens, &value)
             ? BAD_WORD(&tokens, "%s", "has more numbers than its header counts")
             : VRING_OK;
}
