/* The thickness of a solid at each of its markers, which limits how deep they may lie. Not collective. */
#ifndef VRING_GEOMETRY_THICKNESS_H
#define VRING_GEOMETRY_THICKNESS_H

#include "geometry/markers.h"
#include "geometry/scene.h"

/* Sets each marker's thickness, and moves it to `depth` below the surface, or to the middle of the solid if
 * that is nearer. */
void vring_retract_markers(const vring_scene *scene, const vring_marking *marking, double depth,
                           vring_table *markers);

/* The share of their area at which the solid is under 1.5 spacings thick. */
double vring_thin_share(const vring_table *markers, double spacing);

#endif
