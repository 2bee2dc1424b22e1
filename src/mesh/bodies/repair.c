#include "mesh/bodies/repair.h"

#include "mesh/bodies/holes.h"
#include "mesh/bodies/nesting.h"

static const double most_in_holes = 0.1; /* of the area */

static void flip(vring_joined_facet *facet) {
  const vring_joined_facet was = *facet;
  for (int c = 0; c < 3; c++) {
    facet->point[c] = was.point[(3 - c) % 3];
    facet->edge[c] = was.edge[2 - c];
  }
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

/* A patch that the file has twice, and that ends in the open or where others go on without it, is a sheet: a
 * baffle, or the wall between two parts. */
static bool is_sheet(const vring_joined *surface, const int32_t *patch, int32_t count) {
  bool is_two_sided = true;
  bool has_rim = false;
  bool has_junction = false;
  for (int32_t n = 0; n < count; n++) {
    const vring_joined_facet *facet = &vring_joined_facets(surface)[patch[n]];
    if (!facet->is_twice) return false;
    is_two_sided &= facet->is_two_sided != 0;
    for (int c = 0; c < 3; c++) {
      has_rim |= surface->edges[facet->edge[c]].uses == 1;
      has_junction |= surface->edges[facet->edge[c]].uses > 2;
    }
  }
  return has_rim ? is_two_sided : has_junction;
}

/* Moves them to `sheets`, with both their sides. */
static vring_status set_sheets_aside(vring_joined *surface, vring_table *sheets) {
  enum { ASIDE = 2 };
  SCRATCH(scratch);
  int32_t *patch = NEW(&scratch, int32_t, surface->facets.count);
  int *side = NEW(&scratch, int, surface->facets.count);
  TRY(vring_scratch_status(&scratch));
  for (int32_t f = 0; f < surface->facets.count; f++) {
    if (side[f] != 0 || !vring_joined_facets(surface)[f].is_twice) continue;
    patch[0] = f;
    const int32_t count = spread_over_patch(surface, patch, side);
    const bool goes = is_sheet(surface, patch, count);
    for (int32_t n = 0; n < count && goes; n++) side[patch[n]] = ASIDE;
  }

  int64_t kept = 0;
  for (int32_t f = 0; f < surface->facets.count; f++) {
    vring_facet facet = vring_joined_corners(surface, f);
    for (int sides = 0; sides < 2 && side[f] == ASIDE; sides++, vring_facet_flip(&facet))
      vring_table_append(sheets, &facet);
    if (side[f] != ASIDE) vring_joined_facets(surface)[kept++] = vring_joined_facets(surface)[f];
  }
  surface->facets.count = kept;
  TRY(vring_table_status(sheets));
  return sheets->count > 0 ? vring_joined_find_edges(surface) : VRING_OK;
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

/* A shell is all that shared points join. Numbers them, and gives each a positive volume. */
static vring_status face_outward(vring_joined *surface, int32_t *part, int32_t *parts) {
  vring_joined_facet *facets = vring_joined_facets(surface);
  SCRATCH(scratch);
  int32_t *parent = NEW(&scratch, int32_t, surface->points.count);
  int32_t *number = NEW(&scratch, int32_t, surface->points.count); /* plus 1 */
  double *volume = NEW(&scratch, double, surface->points.count);
  TRY(vring_scratch_status(&scratch));
  for (int32_t p = 0; p < surface->points.count; p++) parent[p] = p;
  for (int64_t f = 0; f < surface->facets.count; f++)
    for (int c = 1; c < 3; c++)
      parent[vring_root_of(parent, facets[f].point[c])] = vring_root_of(parent, facets[f].point[0]);

  for (int64_t f = 0; f < surface->facets.count; f++) {
    const int32_t shell = vring_root_of(parent, facets[f].point[0]);
    const vring_facet facet = vring_joined_corners(surface, f);
    double area[3];
    double arm[3];
    vring_triangle_area(facet.corner[0], facet.corner[1], facet.corner[2], area);
    subtract3(facet.corner[0], vring_row(&surface->points, shell), arm);
    if (number[shell] == 0) number[shell] = ++*parts;
    part[f] = number[shell] - 1;
    volume[part[f]] += dot3(area, arm) / 3;
  }
  for (int64_t f = 0; f < surface->facets.count; f++)
    if (volume[part[f]] < 0) flip(&facets[f]);
  return VRING_OK;
}

/* pi / 2 times the area over the integral of the mean curvature, which is half the sum of each edge's length
 * times its angle. That is the chord of a long plate, and 0.79 of a sphere's diameter. The first `count`
 * facets have their edges. */
static double chord_of(const vring_joined *surface, int64_t count) {
  double area = 0;
  double curvature = 0;
  for (int32_t f = 0; f < count; f++) {
    const vring_facet facet = vring_joined_corners(surface, f);
    double point[3];
    double normal[2][3];
    area += vring_facet_sample(&facet, point, normal[0]);
    for (int c = 0; c < 3; c++) {
      const vring_edge *edge = &surface->edges[vring_joined_facets(surface)[f].edge[c]];
      if (edge->uses != 2 || edge->facet[0] != f) continue;
      const vring_facet other = vring_joined_corners(surface, edge->facet[1]);
      double along[3];
      double turn[3];
      vring_facet_sample(&other, point, normal[1]);
      subtract3(facet.corner[(c + 1) % 3], facet.corner[c], along);
      cross3(normal[0], normal[1], turn);
      const double length = normalise3(along);
      curvature += length * atan2(dot3(turn, along), dot3(normal[0], normal[1])) / 2;
    }
  }
  return curvature > 0 ? M_PI_2 * area / curvature : 0;
}

static vring_status take_shells(vring_joined *surface, int64_t with_edges, const vring_bounds *window,
                                double spacing, vring_solid *solid) {
  SCRATCH(scratch);
  int32_t parts = 0;
  int32_t *part = NEW(&scratch, int32_t, surface->facets.count);
  bool *is_cavity = NEW(&scratch, bool, surface->facets.count);
  TRY(vring_scratch_status(&scratch));
  TRY(face_outward(surface, part, &parts));
  solid->chord = chord_of(surface, with_edges);
  solid->has_parts = parts > 1;
  for (int32_t e = 0; e < surface->edge_points.count; e++) solid->has_parts |= surface->edges[e].uses > 2;

  vring_table *facets = &solid->facets;
  TRY(vring_table_create_unset(facets, WIDTH_OF(vring_facet), surface->facets.count));
  for (int64_t f = 0; f < facets->count; f++) vring_facets_in(facets)[f] = vring_joined_corners(surface, f);
  TRY(vring_find_cavities(facets, part, parts, window, spacing, is_cavity));
  for (int64_t f = 0; f < facets->count; f++)
    if (is_cavity[part[f]]) vring_facet_flip(&vring_facets_in(facets)[f]);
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

vring_status vring_solid_repair(const char *path, const vring_scene *scene, vring_notices *notices,
                                vring_solid *solid) {
  const vring_solid_size size = vring_facets_measure(&solid->facets);
  const vring_bounds window = vring_window_about(&scene->domain, scene->spacing, &size.bounds);
  JOINED(surface);
  TABLE(sheets);
  int64_t flipped = 0;
  vring_holes holes;
  sheets.width = WIDTH_OF(vring_facet);
  TRY(vring_joined_create(&solid->facets, &surface));
  TRY(set_sheets_aside(&surface, &sheets));
  const int64_t with_edges = surface.facets.count;
  const int64_t dropped = solid->facets.count - with_edges - sheets.count;
  TRY(agree_on_sides(&surface, &flipped));
  TRY(vring_holes_close(&surface, &window, scene->spacing, &holes));
  TRY(take_shells(&surface, with_edges, &window, scene->spacing, solid));

  for (int64_t f = 0; f < sheets.count; f++) vring_table_append(&solid->facets, vring_row(&sheets, f));
  solid->has_parts |= sheets.count > 0;
  TRY(vring_table_status(&solid->facets));
  TRY(judge(path, &solid->facets, &holes));
  if (holes.count + flipped + dropped > 0)
    vring_note(notices,
               "%s is mended. Gaps closed: %lld. Facets turned: %lld. Repeated or empty ones dropped: %lld.",
               path, (long long)holes.count, (long long)flipped, (long long)dropped);
  return VRING_OK;
}
