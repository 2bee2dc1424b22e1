#include "output/xdmf.h"

#include <stdlib.h>
#include <string.h>

const char vring_xdmf_footer[] = "  </Grid>\n </Domain>\n</Xdmf>\n";

static void add_escaped(vring_text *text, const char *string) {
  for (const unsigned char *c = (const unsigned char *)string; *c; c++) {
    const bool forbidden = *c < 0x20 && !strchr("\t\n\r", *c); /* in XML 1.0, even as a reference */
    vring_text_add(text, forbidden ? " " : strchr("&<>\"'\t\n\r", *c) ? "&#%d;" : "%c", *c);
  }
}

static double rows_of(const vring_h5 *snapshot, const char *group, const char *name) {
  return vring_record_get(&snapshot->rows, vring_path_of("%s%s", group, name).text);
}

static int columns_of(const vring_h5 *snapshot, const char *group, const char *name) {
  return (int)vring_record_get(&snapshot->columns, vring_path_of("%s%s", group, name).text);
}

/* What follows a data item's dimensions. */
static void close_data(vring_text *text, const vring_h5 *snapshot, const char *type, const char *dataset) {
  vring_text_add(text, "\" NumberType=\"%s\" Precision=\"8\" Format=\"HDF\">%s:%s</DataItem>", type,
                 strrchr(snapshot->path.text, '/') + 1, dataset);
}

/* The rows of a grid's points and cells in the datasets. With no counts it has them all. */
typedef struct {
  int64_t first, count;
} row_range;

typedef struct {
  const vring_h5 *snapshot;
  const char *group;
  row_range points, cells;
} grid_source;

static void add_data(vring_text *text, const grid_source *from, const char *name, const char *type,
                     row_range rows) {
  const int columns = columns_of(from->snapshot, from->group, name);
  const vring_path width = columns > 1 ? vring_path_of(" %d", columns) : vring_path_of("%s", "");
  if (rows.count > 0)
    vring_text_add(
        text,
        "<DataItem ItemType=\"HyperSlab\" Dimensions=\"%lld%s\" NumberType=\"%s\" Precision=\"8\"><DataItem "
        "Dimensions=\"3 %d\" NumberType=\"Int\" Precision=\"8\" Format=\"XML\">%lld %s %lld%s</DataItem>",
        (long long)rows.count, width.text, type, columns > 1 ? 2 : 1, (long long)rows.first,
        columns > 1 ? "0 1 1" : "1", (long long)rows.count, width.text);
  vring_text_add(text, "<DataItem Dimensions=\"%.0f%s", rows_of(from->snapshot, from->group, name),
                 width.text);
  close_data(text, from->snapshot, type, vring_path_of("%s%s", from->group, name).text);
  if (rows.count > 0) vring_text_add(text, "</DataItem>");
}

const char *vring_xdmf_cells(const vring_h5 *snapshot, const char *group) {
  static const char *const names[] = {"segments", "cells", "vertices", NULL};
  const char *const *name = names;
  while (*name && rows_of(snapshot, group, *name) == 0) name++;
  return *name;
}

static void add_topology(vring_text *text, const grid_source *from) {
  const char *cells = vring_xdmf_cells(from->snapshot, from->group);
  const int corners = columns_of(from->snapshot, from->group, cells);
  vring_text_add(
      text, "    <Topology TopologyType=\"%s\" NumberOfElements=\"%.0f\" NodesPerElement=\"%d\"",
      corners == 1   ? "Polyvertex"
      : corners == 2 ? "Polyline"
      : corners == 3 ? "Triangle"
      : corners == 4 ? "Quadrilateral"
                     : "Hexahedron",
      from->cells.count > 0 ? (double)from->cells.count : rows_of(from->snapshot, from->group, cells),
      corners);
  if (from->points.first > 0) vring_text_add(text, " BaseOffset=\"%lld\"", (long long)from->points.first);
  vring_text_add(text, ">");
  add_data(text, from, cells, "Int", from->cells);
  vring_text_add(text, "</Topology>\n");
}

/* Every dataset of the group whose column says where to show it. A vector in the plane has a copy with three
 * components, which ParaView needs. */
static void add_attributes(vring_text *text, const grid_source *from) {
  const vring_record *centerings = &from->snapshot->centerings;
  const size_t prefix = strlen(from->group);
  for (int d = 0; d < centerings->count; d++) {
    if (centerings->value[d] == VRING_NOT_SHOWN || strncmp(centerings->name[d], from->group, prefix) != 0)
      continue;
    const char *name = centerings->name[d] + prefix;
    if (strchr(name, '/')) continue; /* it is in a group of its own */
    const int columns = columns_of(from->snapshot, from->group, name);
    const bool on_cells = centerings->value[d] == VRING_AT_CELLS;
    vring_text_add(text, "    <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">", name,
                   columns == 9  ? "Tensor"
                   : columns > 1 ? "Vector"
                                 : "Scalar",
                   on_cells ? "Cell" : "Node");
    add_data(text, from, vring_path_of("%s%s", name, columns == 2 ? "_xyz" : "").text, "Float",
             on_cells ? from->cells : from->points);
    vring_text_add(text, "</Attribute>\n");
  }
}

static void add_contents(vring_text *text, const grid_source *from) {
  add_topology(text, from);
  vring_text_add(text, "    <Geometry GeometryType=\"%s\">",
                 columns_of(from->snapshot, from->group, "position") == 3 ? "XYZ" : "XY");
  add_data(text, from, "position", "Float", from->points);
  vring_text_add(text, "</Geometry>\n");
  add_attributes(text, from);
}

static void open_grid(vring_text *text, const vring_series *series, const char *type, double time) {
  vring_text_add(text, "   <Grid Name=\"");
  add_escaped(text, series->title);
  vring_text_add(text, "\" %s>\n    <Time Value=\"", type);
  vring_text_add_real(text, time);
  vring_text_add(text, "\"/>\n");
}

static vring_status close_grid(vring_logs *logs, const vring_series *series, vring_text *grid) {
  TEXT(header);
  vring_text_add(
      &header,
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n <Domain>\n  <Grid Name=\"");
  add_escaped(&header, series->title);
  vring_text_add(&header, "\" GridType=\"Collection\" CollectionType=\"Temporal\">\n");

  vring_text_add(grid, "   </Grid>\n");
  grid->failed |= header.failed;
  return vring_logs_append(logs, series->index.text, vring_text_string(&header), grid, vring_xdmf_footer);
}

vring_status vring_xdmf_append(vring_logs *logs, const vring_series *series, const vring_h5 *snapshot,
                               double time) {
  TEXT(grid);
  open_grid(&grid, series, "GridType=\"Uniform\"", time);
  add_contents(&grid, &(grid_source){.snapshot = snapshot, .group = series->group.text});
  return close_grid(logs, series, &grid);
}

vring_status vring_xdmf_append_pieces(vring_logs *logs, const vring_h5 *snapshot, double time) {
  const vring_series series = {.index = vring_path_of("pieces.xmf"), .title = "pieces"};
  const vring_cell_runs *runs = &snapshot->runs;
  const int64_t cells = (int64_t)rows_of(snapshot, "/", vring_xdmf_cells(snapshot, "/"));
  TEXT(grid);
  open_grid(&grid, &series, "GridType=\"Collection\" CollectionType=\"Spatial\"", time);
  for (int r = 0; r < runs->count; r++) {
    const int64_t first = cells * r / runs->count;
    vring_text_add(&grid, "    <Grid Name=\"piece %d\" GridType=\"Uniform\">\n", r);
    add_contents(&grid, &(grid_source){
                            .snapshot = snapshot,
                            .group = "/",
                            .points = {.first = runs->first[r], .count = runs->last[r] - runs->first[r] + 1},
                            .cells = {.first = first, .count = cells * (r + 1) / runs->count - first}});
    vring_text_add(&grid, "    </Grid>\n");
  }
  return close_grid(logs, &series, &grid);
}

/* ParaView reads an image's origin from z to x, and VisIt from x to z, so each has an index of its own. */
static void add_triple(vring_text *text, bool for_visit, double x, double y, double z) {
  vring_text_add(text,
                 "<DataItem Dimensions=\"3\" NumberType=\"Float\" Precision=\"8\" Format=\"XML\">%.17g %.17g "
                 "%.17g</DataItem>",
                 for_visit ? x : z, y, for_visit ? z : x);
}

static void add_piece(vring_text *text, const vring_h5 *snapshot, const vring_image *image, int index,
                      bool for_visit) {
  const vring_image piece = vring_image_piece(image, index);
  const vring_path sizes = vring_path_of("%d %d %d", piece.nodes[2], piece.nodes[1], piece.nodes[0]);
  const double h = piece.spacing;
  vring_text_add(text, "    <Grid Name=\"piece %d\" GridType=\"Uniform\">\n", index);
  vring_text_add(text, "     <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"%s\"/>\n", sizes.text);
  vring_text_add(text, "     <Geometry GeometryType=\"ORIGIN_DXDYDZ\">");
  add_triple(text, for_visit, (double)piece.first[0] * h, (double)piece.first[1] * h,
             (double)piece.first[2] * h);
  add_triple(text, for_visit, h, h, h);
  vring_text_add(text, "</Geometry>\n");

  for (const vring_image_field *field = image->fields; field->name; field++) {
    const bool is_vector = field->components > 1;
    vring_text_add(text, "     <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">", field->name,
                   is_vector ? "Vector" : "Scalar");
    vring_text_add(text, "<DataItem Dimensions=\"%s%s", sizes.text, is_vector ? " 3" : "");
    close_data(text, snapshot, "Float", vring_image_dataset(index, field).text);
    vring_text_add(text, "</Attribute>\n");
  }
  vring_text_add(text, "    </Grid>\n");
}

vring_status vring_xdmf_append_image(vring_logs *logs, const vring_image *image, const vring_h5 *snapshot,
                                     double time) {
  for (int for_visit = 0; for_visit < 2; for_visit++) {
    const vring_series series = {.index = vring_path_of("grid%s.xmf", for_visit ? "_visit" : ""),
                                 .title = "grid"};
    TEXT(grid);
    open_grid(&grid, &series, "GridType=\"Collection\" CollectionType=\"Spatial\"", time);
    for (int p = 0; p < vring_image_pieces(image); p++) add_piece(&grid, snapshot, image, p, for_visit);
    TRY(close_grid(logs, &series, &grid));
  }
  return VRING_OK;
}

/* A grid of the series starts and ends on lines of its own, indented by three. */
size_t vring_xdmf_rewind(const char *index, int64_t step) {
  static const char opening[] = "CollectionType=\"Temporal\">\n";
  static const char closing[] = "\n   </Grid>\n";
  static const char file[] = "Format=\"HDF\">snapshot_";
  const char *kept = strstr(index, opening);
  if (!kept) return 0;
  kept += strlen(opening);
  for (const char *end = NULL; (end = strstr(kept, closing)); kept = end + strlen(closing)) {
    const char *snapshot = strstr(kept, file);
    if (snapshot && snapshot < end && strtoll(snapshot + strlen(file), NULL, 10) > step) break;
  }
  return (size_t)(kept - index);
}
