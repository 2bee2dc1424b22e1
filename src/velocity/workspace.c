#include "velocity/workspace.h"

/* For each element. */
static const double tree_in_space = 490, tree_in_plane = 250, cell_lists = 450;
static const double transfer_alone = 70, transfer_between_ranks = 330;
/* Where an axis is open, and the mesh depends on where the elements lie. */
static const double open_mesh = 1200;
/* The host's copies of what goes to a GPU and back. */
static const double gpu_staging = 430;
/* For each rank. Those of the plane are too small to count. */
static const double multipole_operators = 24e6;

static double bytes_each_by(const vring_field_settings *settings, vring_method method, int ranks) {
  if (method == VRING_METHOD_MESH) return ranks > 1 ? transfer_between_ranks : transfer_alone;
  if (method == VRING_METHOD_DIRECT) return 0;
  return vring_kernel_space(settings->kernel.type) == VRING_SPACE_3D ? tree_in_space : tree_in_plane;
}

double vring_workspace_bytes_each(const vring_field_settings *settings, int ranks) {
  const bool by_ewald = vring_field_needs_ewald(settings) && !settings->suits_mesh;
  return bytes_each_by(settings, by_ewald ? VRING_METHOD_MESH : VRING_METHOD_FMM, ranks);
}

/* As if the elements filled the domain evenly. */
static double ewald_bytes(const vring_field *field, double count, int ranks) {
  const vring_field_settings *settings = &field->settings;
  if (vring_domain_volume(&settings->domain) == 0) return count * (cell_lists + open_mesh);
  const vring_ewald_problem problem = {
      .kernel = &field->kernel, .domain = &settings->domain, .tolerance = settings->tolerance};
  const vring_ewald_ladder ladder =
      vring_ewald_ladder_for(&problem, &(vring_survey){.typical_side = INFINITY}, (int64_t)fmax(count, 1));
  const vring_ewald_split split = vring_ewald_split_for(&problem, ladder, &VRING_NO_BOUNDS, 0);
  return vring_mesh_bytes(&split.shape, VRING_FIELDS_OF_SUM, ranks) +
         (split.reach > 0 ? count * cell_lists : 0);
}

double vring_workspace_bytes_of_rank(const vring_field *field, vring_method method) {
  const bool is_in_space = vring_kernel_space(field->settings.kernel.type) == VRING_SPACE_3D;
  return method == VRING_METHOD_FMM && is_in_space ? multipole_operators : 0;
}

double vring_workspace_bytes(const vring_field *field, vring_method method, double count, int ranks) {
  const double others = method == VRING_METHOD_MESH ? ewald_bytes(field, count, ranks)
                                                    : ranks * vring_workspace_bytes_of_rank(field, method);
  const double staging = field->settings.device == VRING_DEVICE_GPU ? gpu_staging : 0;
  return count * (bytes_each_by(&field->settings, method, ranks) + staging) + others;
}
