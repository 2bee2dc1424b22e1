/* VTK's XML formats (.vtu, .vtp, .vts, .vtr and .vti). Expat notes where the arrays lie. It stops at appended
 * data, which need not be XML. */
#include <expat.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/maths.h"
#include "input/data/number.h"
#include "input/data/readers.h"
#include "input/data/vtk.h"

enum { LONGEST_TAG = 1 << 20 };

typedef struct {
  vring_vtk *file;
  XML_Parser parser;
  int64_t start;       /* of the XML in the file */
  int64_t passed;      /* the end of what expat has parsed; it starts anew on the rest with each piece */
  vring_status status; /* which expat cannot carry */
  char parent[32];     /* of the arrays that follow */
  int pieces, axes;
  int64_t cells;
  int64_t appended_at; /* 0 until it is met */
  vring_vtk_encoding appended_encoding;
} scan;

static void free_scan(scan *at) { XML_ParserFree(at->parser); }

#define BAD_TAG(at, format, ...) \
  BAD_LINE_OF((at)->file->tokens.path, XML_GetCurrentLineNumber((at)->parser), format, __VA_ARGS__)

static bool same(const char *one, const char *other) { return strcasecmp(one, other) == 0; }

static const char *attribute(const char **attributes, const char *name) {
  while (*attributes && !same(*attributes, name)) attributes += 2;
  return *attributes ? attributes[1] : "";
}

/* An absent attribute leaves the values as they are. */
static vring_status read_numbers(const scan *at, const char **attributes, const char *name, int count,
                                 double *values) {
  const char *text = attribute(attributes, name);
  for (int i = 0; i < count && *attribute(attributes, name); i++) {
    text += strspn(text, " \t");
    const size_t length = strcspn(text, " \t");
    if (!vring_number_parse(text, length, &values[i]) || !(fabs(values[i]) <= 1e12))
      return BAD_TAG(at, "%s is \"%.60s\", but must be %d number%s up to 1e12", name,
                     attribute(attributes, name), count, count > 1 ? "s" : "");
    text += length;
  }
  return VRING_OK;
}

static vring_status read_count(const scan *at, const char **attributes, const char *name, int64_t *count) {
  double value = (double)*count;
  TRY(read_numbers(at, attributes, name, 1, &value));
  *count = (int64_t)value;
  return value >= 0 ? VRING_OK : BAD_TAG(at, "%s is negative", name);
}

static int64_t end_of_tag(const scan *at) {
  return at->start + XML_GetCurrentByteIndex(at->parser) + XML_GetCurrentByteCount(at->parser);
}

static vring_status open_file(scan *at, const char **attributes) {
  const char *compressor = attribute(attributes, "compressor");
  const char *type = attribute(attributes, "type");
  at->file->is_big_endian = same(attribute(attributes, "byte_order"), "BigEndian");
  at->file->header_size = same(attribute(attributes, "header_type"), "UInt64") ? 8 : 4;
  at->file->is_compressed = *compressor != '\0';
  if (*compressor && !same(compressor, "vtkZLibDataCompressor"))
    return BAD_TAG(at, "is packed by %.40s; save it with the compressor ZLib, or none", compressor);
  if (same(type, "UnstructuredGrid") || same(type, "PolyData") || same(type, "StructuredGrid") ||
      same(type, "RectilinearGrid") || same(type, "ImageData"))
    return VRING_OK;
  return BAD_TAG(
      at, "is a %.40s, which only lists other files; merge its blocks in ParaView, and save one .vtu", type);
}

static vring_status open_image(scan *at, const char **attributes) {
  double direction[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
  TRY(read_numbers(at, attributes, "Direction", 9, direction));
  if (direction[0] != 1 || direction[4] != 1 || direction[8] != 1)
    return BAD_TAG(at, "%s", "is a turned image; save it as .vtu");
  TRY(read_numbers(at, attributes, "Origin", 3, at->file->origin));
  return read_numbers(at, attributes, "Spacing", 3, at->file->spacing);
}

static vring_status open_piece(scan *at, const char **attributes) {
  vring_vtk *file = at->file;
  if (at->pieces++ > 0) return BAD_TAG(at, "%s", "has several pieces; save it from ParaView as one");
  int64_t faces = 0;
  TRY(read_count(at, attributes, "NumberOfPoints", &file->points));
  TRY(read_count(at, attributes, "NumberOfCells", &at->cells));
  TRY(read_count(at, attributes, "NumberOfLines", &at->cells));
  TRY(read_count(at, attributes, "NumberOfPolys", &faces));
  file->has_surface = faces > 0;
  if (!*attribute(attributes, "Extent")) return VRING_OK;

  double extent[3][2] = {{0}};
  double points = 1;
  TRY(read_numbers(at, attributes, "Extent", 6, (double *)extent));
  for (int d = 0; d < 3; d++) {
    file->nodes[d] = (int64_t)fmax(extent[d][1] - extent[d][0] + 1, 0);
    file->origin[d] += extent[d][0] * file->spacing[d];
    points *= (double)file->nodes[d];
  }
  file->points = (int64_t)fmin(points, 1e12);
  return VRING_OK;
}

/* Where an array of this name is kept, with its count set; NULL if it is not needed. */
static vring_vtk_array *place_of(scan *at, vring_vtk_array *array) {
  vring_vtk *file = at->file;
  array->count = file->points * array->components;
  if (same(at->parent, "PointData"))
    return file->array_count < VRING_VTK_MOST_ARRAYS ? &file->arrays[file->array_count++] : NULL;
  if (same(at->parent, "Points")) return array->components == 3 ? &file->position : NULL;
  if (same(at->parent, "Coordinates") && at->axes < 3) {
    array->count = file->nodes[at->axes];
    return &file->coordinates[at->axes++];
  }
  file->has_cell_data |= same(at->parent, "CellData");
  if (at->cells == 0 || (!same(at->parent, "Cells") && !same(at->parent, "Lines"))) return NULL;
  array->count = same(array->name, "connectivity") ? -1 : at->cells;
  return array->count < 0               ? &file->connectivity
         : same(array->name, "offsets") ? &file->offsets
         : same(array->name, "types")   ? &file->types
                                        : NULL;
}

static vring_status open_array(scan *at, const char **attributes) {
  const char *format = attribute(attributes, "format");
  vring_vtk_array array = {.encoding = same(format, "ascii") ? VRING_VTK_TEXT : VRING_VTK_BASE64,
                           .offset = end_of_tag(at),
                           .line = (int64_t)XML_GetCurrentLineNumber(at->parser),
                           .is_appended = same(format, "appended")};
  int64_t components = 1;
  if (!vring_vtk_set_type(attribute(attributes, "type"), &array)) return VRING_OK; /* strings, say */
  TRY(read_count(at, attributes, "NumberOfComponents", &components));
  if (array.is_appended) TRY(read_count(at, attributes, "offset", &array.offset));
  array.components = (int)min64(max64(components, 1), 1 << 16);
  snprintf(array.name, sizeof array.name, "%s",
           *attribute(attributes, "Name") ? attribute(attributes, "Name") : at->parent);
  vring_vtk_array *place = place_of(at, &array);
  if (place) *place = array;
  return VRING_OK;
}

static void open_tag(void *context, const char *name, const char **attributes) {
  scan *at = context;
  if (at->status != VRING_OK || at->appended_at > 0) return;
  at->passed = end_of_tag(at);
  if (same(name, "VTKFile")) {
    at->status = open_file(at, attributes);
  } else if (same(name, "ImageData")) {
    at->status = open_image(at, attributes);
  } else if (same(name, "Piece")) {
    at->status = open_piece(at, attributes);
  } else if (same(name, "DataArray")) {
    at->status = open_array(at, attributes);
  } else if (same(name, "AppendedData")) {
    at->appended_at = end_of_tag(at);
    at->appended_encoding = same(attribute(attributes, "encoding"), "raw") ? VRING_VTK_RAW : VRING_VTK_BASE64;
  } else if (!same(name, "InformationKey") && !same(name, "Value") && !same(name, "Array")) {
    snprintf(at->parent, sizeof at->parent, "%s", name);
  }
  if (at->status != VRING_OK || at->appended_at > 0) XML_StopParser(at->parser, XML_FALSE);
}

static void pass_over(void *context, const char *text, int length) {
  (void)text, (void)length;
  scan *at = context;
  at->passed = end_of_tag(at);
}

/* No VTK file has one, and its entities could swell without end. */
static void refuse_doctype(void *context, const char *name, const char *system, const char *public,
                           int has_subset) {
  (void)name, (void)system, (void)public, (void)has_subset;
  scan *at = context;
  at->status = BAD_TAG(at, "%s", "has a DOCTYPE, so it is not a VTK file");
  XML_StopParser(at->parser, XML_FALSE);
}

static vring_status parse(scan *at) {
  vring_tokens *tokens = &at->file->tokens;
  int c = getc(tokens->stream);
  while (c != EOF && c != '<') c = getc(tokens->stream);
  ungetc(c, tokens->stream);
  at->start = at->passed = ftello(tokens->stream);
  XML_SetDefaultHandler(at->parser, pass_over);
  XML_SetUserData(at->parser, at);
  XML_SetStartElementHandler(at->parser, open_tag);
  XML_SetStartDoctypeDeclHandler(at->parser, refuse_doctype);
  for (bool ended = false; !ended;) {
    char piece[1 << 15];
    if (ftello(tokens->stream) - at->passed > LONGEST_TAG)
      return BAD_TAG(at, "has a tag or a comment over the limit of %d KiB", LONGEST_TAG >> 10);
    const size_t length = fread(piece, 1, sizeof piece, tokens->stream);
    ended = length < sizeof piece;
    if (XML_Parse(at->parser, piece, (int)length, ended) == XML_STATUS_OK) continue;
    if (at->status != VRING_OK || at->appended_at > 0) return at->status;
    if (XML_GetErrorCode(at->parser) == XML_ERROR_NO_MEMORY) return FAIL("out of memory");
    return BAD_TAG(at, "is cut off, or is not well-formed XML: %s",
                   XML_ErrorString(XML_GetErrorCode(at->parser)));
  }
  return VRING_OK;
}

static vring_status locate(const scan *at, vring_vtk_array *array) {
  if (!array->is_appended) return VRING_OK;
  array->offset += at->appended_at;
  array->encoding = at->appended_encoding;
  return at->appended_at > 0
             ? VRING_OK
             : BAD_LINE_OF(at->file->tokens.path, array->line,
                           "the array %s is appended, but the file has no AppendedData", array->name);
}

/* Their offsets count from an underscore. */
static vring_status locate_appended(scan *at) {
  vring_vtk *file = at->file;
  if (at->appended_at > 0) {
    TRY(vring_tokens_seek(&file->tokens, at->appended_at, 1));
    int c = getc(file->tokens.stream);
    while (c != EOF && c != '_') c = getc(file->tokens.stream);
    at->appended_at = ftello(file->tokens.stream);
  }
  vring_vtk_array *const others[] = {&file->position,       &file->coordinates[0], &file->coordinates[1],
                                     &file->coordinates[2], &file->connectivity,   &file->offsets,
                                     &file->types};
  for (int a = 0; a < LENGTH(others); a++) TRY(locate(at, others[a]));
  for (int a = 0; a < file->array_count; a++) TRY(locate(at, &file->arrays[a]));
  return VRING_OK;
}

vring_status vring_read_xml_vtk(vring_data_sink *sink) {
  vring_vtk file = vring_vtk_of(sink->file);
  file.is_xml = true;
  file.header_size = 4;
  /* A file that declares UTF-16 has been decoded. */
  RELEASED_BY(free_scan)
  scan at = {.file = &file, .parser = XML_ParserCreate(sink->file->decoded.length > 0 ? "UTF-8" : NULL)};
  if (!at.parser) return FAIL("out of memory");
  TRY(parse(&at));
  TRY(locate_appended(&at));
  if (file.connectivity.kind && !file.offsets.kind)
    return BAD_LINE_OF(file.tokens.path, file.connectivity.line, "%s", "the connectivity has no offsets");
  return vring_vtk_load(&file, sink);
}
