#include "elements/filaments/rings.h"

#include "base/maths.h"

/* A core's filaments stand at the lattice points (i, j) with i^2 + j^2 <= limit. */
typedef struct {
  int64_t limit, count;
  double spacing;
} core_lattice;

static int64_t half_width(int64_t limit, int64_t i) { return (int64_t)sqrt((double)(limit - i * i)); }

static int64_t count_points(int64_t limit) {
  int64_t count = 0;
  for (int64_t i = -half_width(limit, 0); i * i <= limit; i++) count += 2 * half_width(limit, i) + 1;
  return count;
}

static core_lattice lattice_of(const vring_ring *ring) {
  int64_t low = 0;
  int64_t high = ring->filaments;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (count_points(middle) >= ring->filaments)
      high = middle;
    else
      low = middle + 1;
  }
  const int64_t count = count_points(low);
  /* A Gaussian core cut off at E radii loses exp(-E^2), and its lattice aliases exp(-pi count / E^2).
   * The two are equal at E = (pi count)^(1/4). */
  const double radii = ring->profile == VRING_GAUSSIAN_CORE ? fmin(3, pow(M_PI * (double)count, 0.25)) : 1;
  return (core_lattice){
      .limit = low, .count = count, .spacing = radii * ring->core_radius * sqrt(M_PI / (double)count)};
}

/* A filament's weight is the product of this for i and for j. */
static double weight_at(const vring_ring *ring, core_lattice lattice, int64_t i) {
  return ring->profile == VRING_UNIFORM_CORE || i == 0
             ? 1
             : exp(-square((double)i * lattice.spacing / ring->core_radius));
}

static double total_weight(const vring_ring *ring, core_lattice lattice) {
  double total = 0;
  double column = 1;
  int64_t height = 0;
  for (int64_t i = half_width(lattice.limit, 0); i >= 0; i--) {
    while (height < half_width(lattice.limit, i)) column += 2 * weight_at(ring, lattice, ++height);
    total += (i > 0 ? 2 : 1) * weight_at(ring, lattice, i) * column;
  }
  return total;
}

/* Fills in those nodes of the ring that this rank holds. The ring's first node has the global index `first`.
 */
static void lay_ring(const vring_ring *ring, core_lattice lattice, int64_t first, int64_t first_filament,
                     vring_table *nodes) {
  const int64_t begin = max64(nodes->first, first);
  const int64_t end = min64(nodes->first + nodes->count, first + lattice.count * ring->points);
  if (begin >= end) return;

  const double unit_circulation = ring->circulation / total_weight(ring, lattice);
  double side[3];
  cross3(ring->axis, ring->start, side);
  int64_t i = -half_width(lattice.limit, 0);
  int64_t column_start = 0;

  for (int64_t index = begin; index < end; index++) {
    const int64_t filament = (index - first) / ring->points;
    while (filament > column_start + 2 * half_width(lattice.limit, i))
      column_start += 2 * half_width(lattice.limit, i++) + 1;
    const int64_t j = filament - column_start - half_width(lattice.limit, i);

    const double radius = ring->radius + (double)i * lattice.spacing;
    const double angle = 2 * M_PI * (double)((index - first) % ring->points) / (double)ring->points;
    vring_node *node = &vring_nodes(nodes)[index - nodes->first];
    for (int d = 0; d < 3; d++)
      node->position[d] = ring->center[d] + (double)j * lattice.spacing * ring->axis[d] +
                          radius * (cos(angle) * ring->start[d] + sin(angle) * side[d]);
    node->filament = (double)(first_filament + filament);
    node->circulation = unit_circulation * weight_at(ring, lattice, i) * weight_at(ring, lattice, j);
    node->area = square(lattice.spacing);
  }
}

static vring_status count_nodes(const vring_budget *budget, double *total) {
  const vring_settings *settings = budget->settings;
  for (int r = 0; r < settings->rings.count; r++) {
    const vring_ring *ring = &settings->rings.items[r];
    const vring_key_name larger =
        vring_key_of("ring", r, ring->filaments > ring->points ? "filaments" : "points");
    TRY(vring_budget_admit(budget, *total + (double)ring->filaments * (double)ring->points, larger.text));

    const core_lattice lattice = lattice_of(ring);
    const double reach = (double)half_width(lattice.limit, 0) * lattice.spacing;
    if (reach >= ring->radius)
      return BAD_KEY(settings, vring_key_of("ring", r, "core_radius").text,
                     "puts filaments %g from the core's centre, past the ring's axis; make it smaller",
                     reach);
    *total += (double)lattice.count * (double)ring->points;
    TRY(vring_budget_admit(budget, *total, larger.text));
  }
  return VRING_OK;
}

vring_status vring_rings_to_filaments(vring_team *team, const vring_budget *budget, vring_table *nodes) {
  double total = 0;
  TRY(count_nodes(budget, &total));
  TRY(vring_table_create_blocks(team, nodes, WIDTH_OF(vring_node), (int64_t)total));
  int64_t first = 0;
  int64_t first_filament = 0;
  for (int r = 0; r < budget->settings->rings.count; r++) {
    const vring_ring *ring = &budget->settings->rings.items[r];
    const core_lattice lattice = lattice_of(ring);
    lay_ring(ring, lattice, first, first_filament, nodes);
    first += lattice.count * ring->points;
    first_filament += lattice.count;
  }
  return VRING_OK;
}
