#include "input/data/readers.h"

#include <regex.h>

#include "base/maths.h"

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

static vring_status choose_reader(const vring_input_file *file, reader **read) {
  *read = NULL;
  for (int f = 0; f < LENGTH(formats) && !*read; f++) {
    regex_t pattern;
    if (regcomp(&pattern, formats[f].pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
      return FAIL("out of memory");
    if (regexec(&pattern, file->head, 0, NULL, 0) == 0) *read = formats[f].read;
    regfree(&pattern);
  }
  if (!*read) *read = vring_read_table;
  return VRING_OK;
}

vring_status vring_read_data(vring_data_sink *sink) {
  INPUT_FILE(file);
  reader *read = NULL;
  TRY(vring_input_file_open(sink->request->path, &file));
  TRY(choose_reader(&file, &read));
  sink->file = &file;
  vring_status status = vring_input_file_finish(&file, read(sink));
  if (status == VRING_OK) status = vring_sink_finish(sink);
  vring_table_free(&sink->route);
  sink->file = NULL;
  return status;
}

static vring_status keep_chunk(void *context, const vring_data_chunk *chunk) {
  vring_table *rows = (vring_table *)context + chunk->kind;
  vring_chunk_add(chunk, chunk->index, rows);
  return vring_table_status(rows);
}

static void free_kinds(vring_table (*rows)[VRING_ROW_KINDS]) {
  for (int kind = 0; kind < VRING_ROW_KINDS; kind++) vring_table_free(&(*rows)[kind]);
}

vring_status vring_read_rows(const vring_data_request *request, vring_notices *notices, double most_rows,
                             vring_table *rows) {
  const int width = vring_data_width(request);
  RELEASED_BY(free_kinds) vring_table found[VRING_ROW_KINDS] = {{.width = width}, {.width = width}};
  TRY(vring_read_data(&(vring_data_sink){.request = request,
                                         .notices = notices,
                                         .most_rows = most_rows,
                                         .pass_on = keep_chunk,
                                         .context = found}));
  vring_table *route = &found[VRING_ROUTE_ROWS];
  for (int64_t i = 0; i < route->count; i++)
    vring_copy_row(vring_row(route, i), vring_row(&found[VRING_POINT_ROWS], (int64_t)*vring_row(route, i)),
                   width - 1);
  vring_table_move(rows, route->count > 0 ? route : &found[VRING_POINT_ROWS]);
  return VRING_OK;
}
