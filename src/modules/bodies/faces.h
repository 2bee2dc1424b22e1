/* The surfaces that snapshots and checkpoints hold, and solids made from them again. */
#ifndef VRING_MODULES_BODIES_FACES_H
#define VRING_MODULES_BODIES_FACES_H

#include "elements/flow/flow.h"
#include "geometry/scene.h"

/* Not collective. Appends a solid's, with no more detail than the grid sees, and uses up its facets. */
vring_status vring_faces_append(vring_scene *scene, int body, vring_table *faces);

/* Collective. Makes the scene on rank 0 from the bodies' faces. It `clips` them to the domain if asked. */
vring_status vring_faces_gather(vring_flow *flow, bool clips, vring_scene *scene);

#endif
