/* Marks the part of a solid's surface that the fluid wets, and notes what of it a grid may fail to hold. Not
 * collective. */
#ifndef VRING_GEOMETRY_WETTED_H
#define VRING_GEOMETRY_WETTED_H

#include "geometry/markers.h"
#include "geometry/scene.h"

/* In spacings. A gap is between walls that face each other. A slot is one that lines much of a body, whose
 * drag then goes as the inverse cube of its width, and so needs more. */
#define VRING_CLOSED_GAP 0.25
#define VRING_NARROW_GAP 5.0
#define VRING_NARROW_SLOT 10.0

typedef struct {
  double width;      /* of the body, across the flow or along it; that of a blade for a rotor */
  double thin_share; /* of the wetted area; vring_thin_share finds it */
  double gap;        /* the narrowest that matters, if it is narrow; or else 0 */
  int gap_to;        /* a body, or one of the two below */
  double slot;       /* its mean width, if it is narrow; or else 0 */
  int slides_on;     /* 1 more than a body whose wall touches its own, and moves otherwise; or 0 */
  int overlaps;      /* 1 more than a body that it cuts into, and that moves otherwise; or 0 */
} vring_fine_features;

enum { VRING_TO_IMAGE = -1, VRING_TO_MIRROR = -2 };

/* Sets `touches` for each other body that covers part of it. */
vring_status vring_mark_wetted(const vring_scene *scene, const vring_marking *marking, vring_table *markers,
                               vring_fine_features *features, bool *touches);

#endif
