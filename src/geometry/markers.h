/* The Lagrangian markers of the immersed boundary: one for each face of a solid in each cell that its
 * surface cuts, and one at each node that lies well inside. Nothing here is collective. */
#ifndef VRING_GEOMETRY_MARKERS_H
#define VRING_GEOMETRY_MARKERS_H

#include "geometry/facets.h"

/* In spacings. The two faces of a thicker solid do not feel each other. */
#define VRING_THICK_SOLID 4.0
/* In spacings, from the surface's markers to those inside. */
#define VRING_INNER_CLEARANCE 2.0

/* Vectors are as they lie at time 0, and turn with the body. */
typedef struct {
  double body;
  double is_inside;
  double arm[3];    /* from the body's centre */
  double volume;    /* its quadrature weight: the volume of fluid that it stands for */
  double area[3];   /* of its piece of the surface, along the outward normal */
  double force[3];  /* on the fluid, over the latest step */
  double depth;     /* below the surface */
  double thickness; /* of the solid there; at most VRING_THICK_SOLID spacings */
  double drawn_in;  /* how far it has been moved from an edge */
  double normal[3]; /* along which that is measured: the marker's own, but at the rim of a plate its face's */
} vring_marker;

static inline vring_marker *vring_markers_in(const vring_table *table) {
  return (vring_marker *)table->values;
}

/* Where and how one solid is marked. */
typedef struct {
  vring_domain domain; /* the mesh's */
  double spacing;
  int body;
  double center[3];
  double depth;          /* of the markers below the surface */
  vring_bounds clip_box; /* see clipping.h */
  /* May be NULL. Is shown each piece of the surface, and tells whether the fluid wets it. */
  bool (*is_wetted)(void *context, const double point[3], const double normal[3], double area);
  void *context;
} vring_marking;

static inline double vring_marking_cell(const vring_marking *marking) {
  return pow(marking->spacing, marking->domain.axis[1].is_flat ? 2 : 3);
}

/* Replaces `markers`. They depend on the surface's shape, and not on how it is cut into facets. */
vring_status vring_mark_surface(const vring_marking *marking, const vring_table *facets,
                                vring_table *markers);

/* Adds the force of each marker of `from` that is on this body's surface to the nearest of `markers`. */
vring_status vring_markers_take_forces(const vring_marking *marking, const vring_table *from,
                                       vring_table *markers);

#endif
