#include "output/image.h"

#include "elements/flow/hooks.h"
#include "elements/grid/meshing.h"
#include "mesh/grid/plane.h"

/* Sets `scalar` if a module has one. */
static vring_status list_fields(vring_flow *flow, vring_image *image, vring_node_field *scalar) {
  vring_image_field *next = image->fields;
  *next++ = (vring_image_field){"velocity", 3, VRING_IMAGE_VELOCITY};
  *next++ = (vring_image_field){"vorticity", image->dimension == 3 ? 3 : 1, VRING_IMAGE_VORTICITY};
  if (image->dimension == 3) *next++ = (vring_image_field){"vorticity_magnitude", 1, VRING_IMAGE_MAGNITUDE};
  for (const vring_module *const *module = vring_modules; *module; module++) {
    if (!(*module)->find_node_scalar || !vring_module_is_active(flow, *module)) continue;
    *next = (vring_image_field){(*module)->node_scalar_name, 1, VRING_IMAGE_OF_MODULE};
    return (*module)->find_node_scalar(flow, scalar);
  }
  return VRING_OK;
}

static int cells_across_pieces(const vring_image *image) { return image->nodes[image->dimension - 1] - 1; }

int vring_image_pieces(const vring_image *image) {
  enum { FEWEST = 4, MOST = 64, NODES_IN_PIECE = 1 << 18, THINNEST = 2 };
  const int64_t wanted = (int64_t)image->nodes[0] * image->nodes[1] * image->nodes[2] / NODES_IN_PIECE;
  return (int)min64(min64(max64(wanted, FEWEST), MOST), cells_across_pieces(image) / THINNEST);
}

vring_image vring_image_piece(const vring_image *image, int piece) {
  const vring_index_range cells = vring_part_of(cells_across_pieces(image), vring_image_pieces(image), piece);
  vring_image part = *image;
  part.first[image->dimension - 1] += cells.begin;
  part.nodes[image->dimension - 1] = cells.count + 1;
  return part;
}

vring_path vring_image_dataset(int piece, const vring_image_field *field) {
  return vring_path_of("/grid/%d/%s", piece, field->name);
}

/* Some nodes of a line along z, which are `stride` apart in the file. */
static void copy_line(const vring_solver *solver, const vring_image_field *field,
                      const vring_node_field *scalar, int64_t x, int64_t y, vring_index_range along,
                      int64_t stride, double *values) {
  if (field->content == VRING_IMAGE_OF_MODULE) {
    for (int z = 0; z < along.count; z++)
      values[z * stride] = vring_node_line(scalar, 0, x, y)[along.begin + z];
    return;
  }
  const bool is_velocity = field->content == VRING_IMAGE_VELOCITY;
  const bool is_flat = vring_shape_is_flat(&solver->grid.shape);
  const double h = solver->grid.shape.spacing;
  const double cell = is_flat ? -h * h : h * h * h;
  double *line[3];
  vring_node_lines(is_velocity ? &solver->velocity.field : &solver->strength.field, x, y, line);
  for (int z = along.begin; z < along.begin + along.count && field->content == VRING_IMAGE_MAGNITUDE; z++)
    values[(z - along.begin) * stride] = norm3((double[]){line[0][z], line[1][z], line[2][z]}) / cell;
  for (int c = 0; c < field->components && field->content != VRING_IMAGE_MAGNITUDE; c++) {
    const double *from = line[vring_lifted_axis(solver->domain, c + 3 - field->components)];
    for (int z = 0; z < along.count; z++)
      values[z * stride + c] = !from         ? 0
                               : is_velocity ? from[along.begin + z] + solver->domain->freestream[c]
                                             : from[along.begin + z] / cell + 0;
  }
}

/* Pieces are cut across the mesh's lines, so every block has its part of each. In the file x runs fastest. */
static vring_status write_piece(const vring_flow *flow, const vring_image *piece,
                                const vring_image_field *field, const vring_node_field *scalar,
                                const char *name, vring_h5 *snapshot) {
  const vring_grid *grid = &flow->solver.grid;
  const int last = piece->dimension - 1;
  const vring_index_range along = {.begin = (int)(piece->first[last] - grid->shape.first[2]),
                                   .count = piece->nodes[last]};
  vring_h5_box box = {.components = field->components};
  for (int d = 0; d < 3; d++) {
    const int axis = vring_lifted_axis(&flow->settings->field.domain, d);
    box.total[2 - d] = piece->nodes[d];
    box.first[2 - d] = grid->own[axis].begin;
    box.count[2 - d] = axis == 2 ? along.count : grid->own[axis].count;
  }

  SCRATCH(scratch);
  double *values = NEW_UNSET(&scratch, double, box.count[0] * box.count[1] * box.count[2] * box.components);
  TRY(vring_scratch_status(&scratch));
  for (int64_t y = 0; y < grid->own[1].count; y++)
    for (int64_t x = 0; x < grid->own[0].count; x++)
      copy_line(&flow->solver, field, scalar, x, y, along,
                (int64_t)grid->own[1].count * grid->own[0].count * box.components,
                values + (y * grid->own[0].count + x) * box.components);
  return vring_h5_write_box(snapshot, name, &box, values);
}

vring_status vring_image_write(vring_flow *flow, vring_h5 *snapshot, vring_image *image) {
  const vring_grid_shape *shape = &flow->solver.grid.shape;
  *image = (vring_image){.dimension = flow->settings->dimension, .spacing = shape->spacing};
  TRY(vring_h5_set_number(snapshot, "grid_spacing", image->spacing, VRING_FLOAT64));
  for (int d = 0; d < 3; d++) {
    const int axis = vring_lifted_axis(&flow->settings->field.domain, d);
    image->first[d] = shape->first[axis];
    image->nodes[d] = shape->nodes[axis];
    TRY(vring_h5_set_number(snapshot, vring_path_of("grid_origin_%c", vring_axis_name(d)).text,
                            (double)image->first[d] * image->spacing, VRING_FLOAT64));
  }

  vring_node_field scalar = {0};
  TRY(list_fields(flow, image, &scalar));
  for (int p = 0; p < vring_image_pieces(image); p++) {
    const vring_image piece = vring_image_piece(image, p);
    for (const vring_image_field *field = image->fields; field->name; field++)
      TRY(write_piece(flow, &piece, field, &scalar, vring_image_dataset(p, field).text, snapshot));
  }
  return VRING_OK;
}
