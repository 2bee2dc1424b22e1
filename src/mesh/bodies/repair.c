#include "mesh/bodies/repair.h"

#include "mesh/bodies/holes.h"

static const double most_in_holes = 0.1; /* of the area */

static void flip(vring_joined_facet *facet) {
  *facet = (vring_joined_facet){.point = {facet->point[0], facet->point[2], facet->point[1]},
                                .edge = {facet->edge[2], facet->edge[1], facet->edge[0]}};
}

static double area_of(const vring_joined *surface, int64_t f) {
  const vring_facet facet = vring_joined_corners(surface, f);
  double area[3];
  vring_triangle_area(facet.corner[0], facet.corner[1], facet.corner[2], area);
  return norm3(area);
}

static int sense_along(const vring_joined_facet *facet, int32_t edge) {
  return vring_edge_sense(facet, facet->edge[0] == edge ? 0 : facet->edge[1] == edge ? 1 : 2);
}

/* Lists the facets that plain edges join to patch[0]. `side` becomes 1 for those that face as it does, and -1
 * for the rest. Returns their count. */
static int32_t spread_over_patch(const vring_joined *surface, int32_t *patch, int *side) {
  const vring_joined_facet *facets = vring_joined_facets(surface);
  int32_t count = 1;
  side[patch[0]] = 1;
  for (int32_t n = 0; n < count; n++) {
    const vring_joined_facet *facet = &facets[patch[n]];
    for (int c = 0; c < 3; c++) {
      const vring_edge *edge = &surface->edges[facet->edge[c]];
      const int32_t other = edge->facet[edge->facet[0] == patch[n]];
      if (edge->uses != 2 || side[other] != 0) continue;
      side[other] =
          -side[patch[n]] * vring_edge_sense(facet, c) * sense_along(&facets[other], facet->edge[c]);
      patch[count++] = other;
    }
  }
  return count;
}

/* Turns each facet to face as most of its patch does. */
static vring_status agree_on_sides(vring_joined *surface, int64_t *flipped) {
  SCRATCH(scratch);
  int32_t *patch = NEW(&scratch, int32_t, surface->facets.count);
  int *side = NEW(&scratch, int, surface->facets.count);
  TRY(vring_scratch_status(&scratch));
  for (int32_t f = 0; f < surface->facets.count; f++) {
    if (side[f] != 0) continue;
    patch[0] = f;
    const int32_t count = spread_over_patch(surface, patch, side);
    double vote = 0;
    for (int32_t n = 0; n < count; n++) vote += side[patch[n]] * area_of(surface, patch[n]);
    for (int32_t n = 0; n < count; n++) {
      if ((side[patch[n]] > 0) == (vote >= 0)) continue;
      flip(&vring_joined_facets(surface)[patch[n]]);
      ++*flipped;
    }
  }
  return *flipped > 0 ? vring_joined_find_edges(surface) : VRING_OK;
}

/* A shell is all that shared points join. One of its points stands for it. */
static int32_t shell_of(int32_t *parent, int32_t point) {
  while (parent[point] != point) point = parent[point] = parent[parent[point]];
  return point;
}

static bool lies_within(const vring_bounds *inner, const vring_bounds *outer) {
  bool within = true;
  for (int d = 0; d < 3; d++) within &= inner->low[d] > outer->low[d] && inner->high[d] < outer->high[d];
  return within;
}

/* Gives each shell a positive volume, unless it is a hollow in the largest. */
static vring_status face_outward(vring_joined *surface) {
  vring_joined_facet *facets = vring_joined_facets(surface);
  SCRATCH(scratch);
  int32_t *parent = NEW(&scratch, int32_t, surface->points.count);
  vring_solid_size *shells = NEW(&scratch, vring_solid_size, surface->points.count);
  TRY(vring_scratch_status(&scratch));
  for (int32_t p = 0; p < surface->points.count; p++) {
    parent[p] = p;
    shells[p].bounds = VRING_NO_BOUNDS;
  }
  for (int64_t f = 0; f < surface->facets.count; f++)
    for (int c = 1; c < 3; c++)
      parent[shell_of(parent, facets[f].point[c])] = shell_of(parent, facets[f].point[0]);

  for (int64_t f = 0; f < surface->facets.count; f++) {
    const int32_t shell = shell_of(parent, facets[f].point[0]);
    const vring_facet facet = vring_joined_corners(surface, f);
    double area[3];
    double arm[3];
    vring_triangle_area(facet.corner[0], facet.corner[1], facet.corner[2], area);
    subtract3(facet.corner[0], vring_row(&surface->points, shell), arm);
    shells[shell].volume += dot3(area, arm) / 3;
    for (int c = 0; c < 3; c++) vring_bounds_stretch(facet.corner[c], &shells[shell].bounds);
  }
  const vring_solid_size *largest = shells;
  for (int32_t p = 0; p < surface->points.count; p++)
    largest = fabs(shells[p].volume) > fabs(largest->volume) ? &shells[p] : largest;

  for (int64_t f = 0; f < surface->facets.count; f++) {
    const vring_solid_size *shell = &shells[shell_of(parent, facets[f].point[0])];
    const bool is_hollow =
        shell->volume * largest->volume < 0 && lies_within(&shell->bounds, &largest->bounds);
    if ((shell->volume < 0) != is_hollow) flip(&facets[f]);
  }
  return VRING_OK;
}

static vring_status judge(const char *path, const vring_table *facets, const vring_holes *holes) {
  const vring_solid_size size = vring_facets_measure(facets);
  if (!(size.volume > 1e-7 * pow(size.area, 1.5)) && isfinite(holes->area))
    return REFUSE(
        "%s: encloses nothing, since it has no thickness. Export a solid, and give a sheet a thickness",
        path);
  if (holes->area <= most_in_holes * size.area) return VRING_OK;
  return REFUSE(
      "%s: is open, and so encloses nothing: its gaps are over %.0f%% of the surface, and a large one is at "
      "[%g, %g, %g]. Export a closed solid",
      path, 100 * most_in_holes, holes->largest[0], holes->largest[1], holes->largest[2]);
}

vring_status vring_facets_repair(const char *path, vring_notices *notices, vring_table *facets) {
  JOINED(surface);
  int64_t flipped = 0;
  vring_holes holes;
  TRY(vring_joined_create(facets, &surface));
  const int64_t dropped = facets->count - surface.facets.count;
  TRY(agree_on_sides(&surface, &flipped));
  TRY(vring_holes_close(&surface, &holes));
  TRY(face_outward(&surface));

  TRY(vring_table_create_unset(facets, WIDTH_OF(vring_facet), surface.facets.count));
  for (int64_t f = 0; f < facets->count; f++) vring_facets_in(facets)[f] = vring_joined_corners(&surface, f);
  TRY(judge(path, facets, &holes));
  if (holes.count + flipped + dropped > 0)
    vring_note(notices,
               "%s is mended. Gaps closed: %lld. Facets turned: %lld. Repeated or empty ones dropped: %lld.",
               path, (long long)holes.count, (long long)flipped, (long long)dropped);
  return VRING_OK;
}
