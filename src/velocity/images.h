/* Sums by kernel beside mirrors, where each axis has at most one. */
#ifndef VRING_VELOCITY_IMAGES_H
#define VRING_VELOCITY_IMAGES_H

#include "base/domain.h"
#include "parallel/table.h"

/* Not collective. Replaces `all` by the 3D sources, each followed by its images. */
vring_status vring_add_images(const vring_domain *domain, const vring_table *sources, vring_table *all);

#endif
