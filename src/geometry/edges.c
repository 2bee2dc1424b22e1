/* Each marker moves towards the centroid of the surface around it, which at an edge lies to one side. */
#include "geometry/edges.h"

#include "base/numbering.h"

/* In spacings: how far it looks from the edge of a thin plate and from a thick solid's, and the shift that
 * the markers' uneven places alone may give. The radii are fitted to the forces on fine grids. */
static const double widest_radius = 4, thick_radius = 2, noise = 0.1;

typedef struct {
  const vring_marking *marking;
  const vring_marker *markers;
  vring_numbering *bins; /* as wide as the widest radius */
  int32_t *latest;       /* in each bin, plus 1 */
  int32_t *before;       /* the one that came into a marker's bin before it, plus 1 */
} neighbourhood;

static vring_triple bin_of(const vring_marking *marking, const double *arm) {
  vring_triple bin;
  for (int d = 0; d < 3; d++) bin.of[d] = (int64_t)floor(arm[d] / (widest_radius * marking->spacing));
  return bin;
}

/* Weighted sums over the markers round a point. */
typedef struct {
  double weight, offset[3], normal[3];
} patch;

static void find_normal(const vring_marking *marking, const vring_marker *marker, double normal[3]) {
  for (int d = 0; d < 3; d++) normal[d] = marker->area[d] * marking->spacing / marker->volume;
}

/* Leaves out a face that is opposite to `facing`, or the two would draw each other in. */
static patch patch_round(const neighbourhood *around, const double *arm, const double facing[3],
                         double radius) {
  const vring_triple own = bin_of(around->marking, arm);
  patch sums = {0};
  for (int n = 0; n < 27; n++) {
    const vring_triple near = {{own.of[0] + n % 3 - 1, own.of[1] + n / 3 % 3 - 1, own.of[2] + n / 9 - 1}};
    const int32_t bin = vring_numbering_find(around->bins, near);
    for (int32_t m = bin == VRING_UNNUMBERED ? 0 : around->latest[bin]; m > 0; m = around->before[m - 1]) {
      const vring_marker *other = &around->markers[m - 1];
      double offset[3];
      double normal[3];
      subtract3(other->arm, arm, offset);
      const double closeness = 1 - dot3(offset, offset) / square(radius * around->marking->spacing);
      if (closeness <= 0) continue;
      find_normal(around->marking, other, normal);
      const double weight = other->volume * square(closeness) * (1 + fmin(dot3(normal, facing), 0));
      sums.weight += weight;
      add_scaled3(sums.offset, weight, offset);
      add_scaled3(sums.normal, weight, normal);
    }
  }
  return sums;
}

/* The shift along the surface, to the centroid of the markers nearby. The surface goes on past the clip
 * box, so the point's images in its sides count too. */
static void find_shift(const neighbourhood *around, const vring_marker *marker, double shift[3]) {
  const vring_marking *marking = around->marking;
  const double radius = fmax(widest_radius - marker->thickness / marking->spacing, thick_radius);
  patch all = {0};
  for (unsigned axes = 0; axes < 8; axes++) {
    double image[3] = {marker->arm[0], marker->arm[1], marker->arm[2]};
    bool is_near = true;
    for (int d = 0; d < 3; d++) {
      if (!(axes >> d & 1)) continue;
      const double below = marking->clip_box.low[d] - marking->center[d] - image[d];
      const double above = marking->clip_box.high[d] - marking->center[d] - image[d];
      const double gap = -below < above ? below : above;
      is_near &= fabs(gap) < radius * marking->spacing;
      image[d] += 2 * gap;
    }
    if (!is_near) continue;

    double facing[3];
    find_normal(marking, marker, facing);
    vring_reflect_vector(VRING_POLAR, axes, facing);
    patch seen = patch_round(around, image, facing, radius);
    vring_reflect_vector(VRING_POLAR, axes, seen.offset);
    vring_reflect_vector(VRING_POLAR, axes, seen.normal);
    all.weight += seen.weight;
    add_scaled3(all.offset, 1, seen.offset);
    add_scaled3(all.normal, 1, seen.normal);
  }

  const double along_normal = dot3(all.offset, all.normal) / square(all.weight);
  for (int d = 0; d < 3; d++)
    shift[d] =
        marking->domain.axis[d].is_flat ? 0 : (all.offset[d] - along_normal * all.normal[d]) / all.weight;
}

vring_status vring_draw_in_edges(const vring_marking *marking, vring_table *markers) {
  vring_marker *marker = vring_markers_in(markers);
  SCRATCH(scratch);
  NUMBERING(bins);
  const neighbourhood around = {.marking = marking,
                                .markers = marker,
                                .bins = &bins,
                                .latest = NEW(&scratch, int32_t, markers->count),
                                .before = NEW(&scratch, int32_t, markers->count)};
  double *shifts = NEW(&scratch, double, 3 * markers->count);
  TRY(vring_scratch_status(&scratch));
  for (int32_t m = 0; m < markers->count; m++) {
    int32_t bin = 0;
    TRY(vring_numbering_add(&bins, bin_of(marking, marker[m].arm), &bin));
    around.before[m] = around.latest[bin];
    around.latest[bin] = m + 1;
  }

  for (int64_t m = 0; m < markers->count; m++) find_shift(&around, &marker[m], shifts + 3 * m);
  for (int64_t m = 0; m < markers->count; m++) {
    const double *shift = shifts + 3 * m;
    marker[m].drawn_in = fmax(norm3(shift) - noise * marking->spacing, 0);
    if (marker[m].drawn_in > 0) add_scaled3(marker[m].arm, marker[m].drawn_in / norm3(shift), shift);
  }
  return VRING_OK;
}
