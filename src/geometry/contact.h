/* When the motion of solids brings one to a plane, or into another. Not collective. */
#ifndef VRING_GEOMETRY_CONTACT_H
#define VRING_GEOMETRY_CONTACT_H

#include "geometry/scene.h"

/* A plane that moves along its unit normal. Solids start on the side that this points away from. */
typedef struct {
  double point[3], normal[3], speed; /* at time 0 */
} vring_plane;

/* The first time from `start` on at which a solid's surface is past the plane; infinite if never. The first
 * is for a steady motion, and the second looks no further than `end`. */
double vring_time_to_plane(const vring_scene *scene, int body, const vring_plane *plane, double start);
double vring_unsteady_time_to_plane(const vring_scene *scene, int body, const vring_plane *plane,
                                    double start, double end);

typedef struct {
  double time;     /* infinite if there is none */
  int body, other; /* the same for its own image */
  double until;    /* the time up to which that is known */
} vring_contact_ahead;

/* Whether any solid moves past another, or turns among its images. */
bool vring_may_collide(const vring_domain *domain, const vring_motion *motions, int count);
/* From `start` on, to `end` or as far as is quick. Solids that overlap at `first` are left out. */
vring_status vring_find_contact(const vring_scene *scene, double first, double start, double end,
                                vring_contact_ahead *contact);

#endif
