/* A [[body]]'s surface, from its shape or its file. */
#ifndef VRING_ELEMENTS_TERMS_BODY_SURFACE_H
#define VRING_ELEMENTS_TERMS_BODY_SURFACE_H

#include "elements/flow.h"

/* Not collective. Replaces `facets` by those of the body as it lies at time 0, on the mesh's axes. */
vring_status vring_body_surface(vring_flow *flow, int index, vring_table *facets);

#endif
