#include "modules/bodies/faces.h"

#include "mesh/grid/plane.h"
#include "modules/bodies/state.h"
#include "parallel/blocks.h"

/* Makes one side of those that follow each other over a quarter of a spacing. */
static vring_status thin_sides(double spacing, vring_table *facets) {
  TABLE(fewer);
  TRY(vring_table_create(&fewer, WIDTH_OF(vring_facet), 0));
  const vring_facet *side = vring_facets_in(facets);
  for (int64_t f = 0, first = 0; f < facets->count; f += 2) {
    const double *from = side[first].corner[0];
    const double *to = side[f].corner[1];
    const bool goes_on = f + 2 < facets->count && distance3(to, side[f + 2].corner[0]) == 0;
    if (goes_on && distance3(from, side[f + 2].corner[1]) < spacing / 4) continue;
    vring_facets_add_side((double[]){from[0], from[2]}, (double[]){to[0], to[2]}, &fewer);
    first = f + 2;
  }
  TRY(vring_table_status(&fewer));
  vring_table_move(facets, &fewer);
  return VRING_OK;
}

/* In the plane, each side is the first of two facets. */
vring_status vring_faces_append(vring_scene *scene, int body, vring_table *faces) {
  enum { FEW = 10000 }; /* facets, which are kept as they are */
  const bool is_flat = scene->domain.axis[1].is_flat;
  const double h = scene->spacing;
  vring_solid *solid = &scene->solids[body];
  vring_table *facets = &solid->facets;
  int64_t hidden = 0;
  for (int64_t f = 0; f < facets->count; f++)
    hidden += vring_clip_box_hides(&solid->clip_box, h, &vring_facets_in(facets)[f]);
  if (hidden > FEW + 8 * (facets->count - hidden)) TRY(vring_facets_clip(&solid->clip_box, is_flat, facets));
  const double area = vring_facets_measure(facets).area;
  if ((double)facets->count > FEW + (is_flat ? 8 * area / h : 8 * area / square(h)))
    TRY(is_flat ? thin_sides(h, facets) : vring_facets_coarsen(h / 2, facets));

  for (int64_t f = 0; f < facets->count; f += is_flat ? 2 : 1) {
    vring_face face = {.body = body, .facet = vring_facets_in(facets)[f]};
    for (int c = 0; c < 3; c++) add_scaled3(face.facet.corner[c], -1, scene->motions[body].center);
    vring_table_append(faces, &face);
  }
  return vring_table_status(faces);
}

static vring_status make_scene(const vring_flow *flow, const vring_table *faces, bool clips,
                               vring_scene *scene) {
  vring_scene_free(scene);
  const vring_domain domain = vring_lift_domain(&flow->settings->field.domain);
  const bool is_flat = domain.axis[1].is_flat;
  TRY(vring_scene_create(&domain, flow->settings->field.spacing, vring_bodies_of(flow)->count,
                         vring_bodies_of(flow)->motions, scene));
  for (int64_t f = 0; f < faces->count; f++) {
    vring_face face = *(const vring_face *)vring_row(faces, f);
    double(*corner)[3] = face.facet.corner;
    vring_table *facets = &scene->solids[(int)face.body].facets;
    for (int c = 0; c < 3; c++) add_scaled3(corner[c], 1, scene->motions[(int)face.body].center);
    if (is_flat)
      vring_facets_add_side((double[]){corner[0][0], corner[0][2]}, (double[]){corner[1][0], corner[1][2]},
                            facets);
    else
      vring_table_append(facets, &face.facet);
  }
  for (int b = 0; b < scene->count; b++) {
    vring_solid *solid = &scene->solids[b];
    TRY(vring_scene_enter(scene, b));
    if (!clips) continue;
    TRY(vring_facets_clip(&solid->clip_box, is_flat, &solid->facets));
    TRY(vring_facet_tree_create(&solid->facets, &solid->tree));
    solid->size = vring_facets_measure(&solid->facets);
  }
  return VRING_OK;
}

vring_status vring_faces_gather(vring_flow *flow, bool clips, vring_scene *scene) {
  TABLE(faces);
  TRY(vring_table_look_up_first(flow->comm, &vring_bodies_of(flow)->faces,
                                flow->comm->rank == 0 ? vring_bodies_of(flow)->faces.total : 0, &faces));
  return ON_ROOT(flow->comm, make_scene(flow, &faces, clips, scene));
}
