/* Modes are grouped in shells as in spectrum.csv, and those of a shell share its energy evenly. A mode's
 * phases follow from the seed and its wavenumber, so every grid and any ranks give it the same. */
#include "elements/clouds/isotropic.h"

#include "elements/grid/nodes.h"
#include "elements/grid/regrid.h"
#include "input/blame.h"
#include "input/data/spectrum.h"
#include "kernels/differences.h"
#include "mesh/grid/plane.h"

typedef struct {
  const vring_mesh *mesh;
  uint64_t seed;
  double unit;       /* the shells' width: the lowest wavenumber */
  int shells;        /* of those that fit on the grid whole */
  double *amplitude; /* by shell: first its count of modes, and then the size of their velocities */
} random_field;

static int shell_of(const random_field *field, const int mode[3], double k[3]) {
  for (int d = 0; d < 3; d++)
    k[d] = field->mesh->poisson.wavenumber[d][mode[d]] / field->mesh->poisson.length;
  const int shell = (int)floor(norm3(k) / field->unit + 0.5 + 1e-9);
  return shell < field->shells ? shell : 0;
}

static vring_status count_modes(const random_field *field) {
  const vring_transform *transform = &field->mesh->poisson.transform;
  for (int y = 0; y < transform->modes[1].count; y++) {
    for (int z = 0; z < transform->modes[2].count; z++) {
      for (int x = 0; x < transform->fft_axis[0].length; x++) {
        double k[3];
        const int shell = shell_of(field, (int[]){x, y, z}, k);
        field->amplitude[shell] += k[2] > 0 ? 2 : 1; /* the conjugate mode is not stored */
      }
    }
  }
  return vring_sum(transform->grid->comm, field->amplitude, field->shells);
}

static double random_angle(uint64_t *state) {
  *state = scramble(*state + 1);
  return 2 * M_PI * ldexp((double)(*state >> 11), -53);
}

/* A vector at right angles to the `slope` of the mesh's differences, so that they find no divergence. It is
 * random as Rogallo (1981) has it, and its part across k is a unit vector. In the plane it is the normal. */
static void random_direction(const random_field *field, const double k[3], const double slope[3],
                             double complex direction[3]) {
  const vring_domain *domain = &field->mesh->grid.shape.domain;
  uint64_t state = field->seed;
  for (int d = 0; d < 3; d++)
    state = scramble(state + 1) + (uint64_t)llround(k[d] * domain->axis[d].period / (2 * M_PI));
  double first[3] = {0, 1, 0};
  double second[3] = {0};
  if (!domain->axis[1].is_flat) {
    cross3(slope, k[0] == 0 && k[1] == 0 ? (double[]){1, 0, 0} : (double[]){0, 0, 1}, first);
    cross3(slope, first, second);
    normalise3(first);
    normalise3(second);
  }
  const double mixing = domain->axis[1].is_flat ? 0 : random_angle(&state);
  const double complex along_first = cos(mixing) * cexp(I * random_angle(&state));
  const double complex along_second = sin(mixing) * cexp(I * random_angle(&state));
  for (int d = 0; d < 3; d++) direction[d] = along_first * first[d] + along_second * second[d];
  const double along_k = cabs(along_first * dot3(first, k) + along_second * dot3(second, k)) / norm3(k);
  for (int d = 0; d < 3; d++) direction[d] /= sqrt(1 - square(along_k));
}

/* The field is real, so the mode at -k is the conjugate of that at k. */
static void fill_line(const random_field *field, const vring_mode_bundle *bundle, int lane) {
  for (int x = 0; x < field->mesh->poisson.transform.fft_axis[0].length; x++) {
    double k[3];
    const int shell = shell_of(field, (int[]){x, bundle->y, bundle->z + lane}, k);
    const bool is_conjugate = k[2] == 0 && (k[1] < 0 || (k[1] == 0 && k[0] < 0));
    double complex direction[3] = {0};
    for (int d = 0; d < 3 && is_conjugate; d++) k[d] = -k[d];
    double slope[3];
    for (int d = 0; d < 3; d++)
      slope[d] = vring_difference_symbol(VRING_FIRST_DERIVATIVE, k[d] * field->mesh->grid.shape.spacing);
    if (shell > 0) random_direction(field, k, slope, direction);
    for (int d = 0; d < 3; d++)
      vring_mode_set(&field->mesh->poisson.transform, bundle->component[d], x, lane,
                     norm3(k) * field->amplitude[shell] * (is_conjugate ? conj(direction[d]) : direction[d]));
  }
}

static void fill_bundle(const void *context, const vring_mode_bundle *bundle) {
  for (int lane = 0; lane < bundle->lanes; lane++) fill_line(context, bundle, lane);
}

/* Only rank 0 reads the file. A sum over the ranks, to which the others add 0, shares the energies. */
static vring_status read_energies(vring_flow *flow, const random_field *field, double *energy) {
  const vring_settings *settings = flow->settings;
  TABLE(spectrum);
  TRY(vring_spectrum_read(settings->isotropic.file, &settings->isotropic.columns, &flow->notices, &spectrum));
  const double lowest = spectrum.values[0];
  const double highest = vring_row(&spectrum, spectrum.count - 1)[0];
  const double grid_highest = (field->shells - 1) * field->unit;
  double total = 0;
  for (int s = 1; s < field->shells; s++)
    total += energy[s] = vring_spectrum_at(&spectrum, s * field->unit) * field->unit;
  if (total > 0 && lowest <= grid_highest) return VRING_OK;
  return REFUSE(
      "%s: has k from %g to %g, and no energy on this grid, whose wavenumbers run from %g to %g. k is in "
      "radians "
      "for the case's unit of length",
      settings->isotropic.file, lowest, highest, field->unit, grid_highest);
}

static vring_status find_amplitudes(vring_flow *flow, vring_scratch *memory, random_field *field) {
  const vring_grid_shape *shape = &field->mesh->grid.shape;
  const int longest = (int)max64(max64(shape->nodes[0], shape->nodes[1]), shape->nodes[2]);
  field->unit = 2 * M_PI / (longest * shape->spacing);
  field->shells = longest / 2;
  field->amplitude = NEW(memory, double, field->shells);
  double *energy = NEW(memory, double, field->shells);
  TRY(vring_scratch_status(memory));
  TRY(ON_ROOT(flow->comm, vring_settings_blame_file(flow->settings, "isotropic.file",
                                                    read_energies(flow, field, energy))));
  TRY(vring_sum(flow->comm, energy, field->shells));
  TRY(count_modes(field));
  for (int s = 0; s < field->shells; s++) field->amplitude[s] = sqrt(2 * energy[s] / field->amplitude[s]);
  return VRING_OK;
}

static vring_status list_nodes(const vring_flow *flow, const vring_mesh *mesh, vring_table *nodes) {
  const vring_grid *grid = &mesh->grid;
  const vring_domain *domain = &flow->settings->field.domain;
  const double cell = vring_shape_cell(&grid->shape);
  TRY(vring_table_create(nodes, WIDTH_OF(vring_grid_node), 0));
  for (int x = 0; x < grid->own[0].count; x++) {
    for (int y = 0; y < grid->own[1].count; y++) {
      for (int z = 0; z < grid->own[2].count; z++) {
        const double *vorticity = vring_grid_line(grid, mesh->strength, x, y) + z * grid->stride[2];
        vring_grid_node node;
        vring_lift_vector(domain, VRING_POLAR, (double[]){grid->own[0].begin + x, grid->own[1].begin + y, z},
                          node.index);
        vring_lift_vector(domain, VRING_AXIAL, vorticity, node.value);
        for (int d = 0; d < 3; d++) node.value[d] *= cell;
        vring_table_append(nodes, &node);
      }
    }
  }
  return vring_table_commit(flow->comm, nodes);
}

static vring_status make_nodes(vring_flow *flow, vring_table *nodes) {
  const vring_field_settings *settings = &flow->settings->field;
  const vring_domain domain = vring_lift_domain(&settings->domain);
  const vring_grid_shape shape = vring_shape_around(&domain, settings->spacing, &VRING_NO_BOUNDS, 0);
  TRY(vring_budget_admit(&flow->budget, vring_domain_volume(&domain) / vring_shape_cell(&shape),
                         "grid.spacing"));
  if (vring_shape_is_too_long(&shape))
    return BAD_KEY(flow->settings, "grid.spacing",
                   "gives [isotropic] over %d nodes along a side, which is the limit", VRING_LARGEST_GRID);
  const vring_grid grid = vring_grid_of(flow->comm, &shape, 0);
  MESH(mesh);
  TRY(vring_mesh_create(&grid, NULL, flow->field.simd,
                        vring_interpolation_kernel_of(VRING_INTERPOLATION_M4_PRIME), &mesh));

  random_field field = {.mesh = &mesh, .seed = (uint64_t)flow->settings->isotropic.seed};
  TRY(find_amplitudes(flow, &mesh.memory, &field));
  TRY(vring_mesh_add_strength(&mesh));
  TRY(vring_mesh_transform(&mesh, mesh.strength, false));
  const vring_node_field vorticity = vring_node_field_over(&mesh.grid, mesh.strength);
  TRY(vring_transform_filter(&mesh.poisson.transform, fill_bundle, &field, 1, &vorticity));
  return list_nodes(flow, &mesh, nodes);
}

vring_status vring_isotropic_append(vring_flow *flow) {
  if (!flow->settings->isotropic.file) return VRING_OK;
  TABLE(nodes);
  TRY(make_nodes(flow, &nodes));
  return vring_append_nodes(flow, &nodes);
}
