#include "input/data/readers.h"

#include <regex.h>

#include "base/maths.h"
#include "input/data/tokens.h"

typedef vring_status reader(vring_data_sink *sink);

static vring_status refuse_binary_tecplot(vring_data_sink *sink) {
  return REFUSE("%s: is a binary Tecplot file; save it as ASCII (.dat)", sink->request->path);
}

#define LINE_START "(^|[\r\n])[ \t]*"
static const struct {
  const char *pattern;
  reader *read;
} formats[] = {{"^[[:space:]]*<(\\?xml|VTKFile)", vring_read_xml_vtk},
               {"^[[:space:]]*# *vtk +DataFile", vring_read_legacy_vtk},
               {"^#!(TDV|SZPLT)", refuse_binary_tecplot},
               {LINE_START "4?VECT([[:space:]]+[0-9#]|[ \t]+BINARY)", vring_read_vect},
               {"(" LINE_START "|\" *)VARIABLES[[:space:]]*=|" LINE_START "ZONE[ \t,]+[A-Z]+[ \t]*=",
                vring_read_tecplot}};

static vring_status choose_reader(const char *path, reader **read) {
  vring_file_head head;
  TRY(vring_file_head_read(path, &head));
  *read = NULL;
  for (int f = 0; f < LENGTH(formats) && !*read; f++) {
    regex_t pattern;
    if (regcomp(&pattern, formats[f].pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
      return FAIL("out of memory");
    if (regexec(&pattern, head.text, 0, NULL, 0) == 0) *read = formats[f].read;
    regfree(&pattern);
  }
  if (!*read) *read = vring_read_table;
  return VRING_OK;
}

vring_status vring_read_data(vring_data_sink *sink) {
  reader *read = NULL;
  TRY(choose_reader(sink->request->path, &read));
  TRY(read(sink));
  if (sink->rows[VRING_POINT_ROWS] == 0) return REFUSE("%s: has no points", sink->request->path);
  return vring_sink_flush(sink);
}

static vring_status keep_chunk(void *context, const vring_data_chunk *chunk) {
  if (chunk->kind == VRING_POINT_ROWS) vring_chunk_add(chunk, chunk->index, context);
  return vring_table_status(context);
}

vring_status vring_read_rows(const vring_data_request *request, vring_notices *notices, double most_rows,
                             vring_table *rows) {
  TRY(vring_table_create(rows, vring_data_width(request), 0));
  return vring_read_data(&(vring_data_sink){.request = request,
                                            .notices = notices,
                                            .most_rows = most_rows,
                                            .pass_on = keep_chunk,
                                            .context = rows});
}
