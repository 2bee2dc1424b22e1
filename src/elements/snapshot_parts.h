/* Elements to and from the datasets of a snapshot. All collective. */
#ifndef VRING_ELEMENTS_SNAPSHOT_PARTS_H
#define VRING_ELEMENTS_SNAPSHOT_PARTS_H

#include "elements/filaments/nodes.h"
#include "parallel/files/h5.h"

/* Refuses a snapshot whose `elements` attribute is not `kind`. */
vring_status vring_snapshot_require(vring_h5 *snapshot, const char *kind);

/* /position and /strength side by side, in equal blocks. Refuses values that are not finite. */
vring_status vring_sources_read(vring_h5 *file, int dimension, int components, vring_table *sources);

/* All that a snapshot holds of filaments but /position and /velocity. */
vring_status vring_filaments_write(vring_h5 *snapshot, const vring_table *nodes, const vring_links *links);
/* Leaves `area` and `tag` at 0 where the snapshot lacks them. */
vring_status vring_filaments_read(vring_h5 *snapshot, vring_table *nodes);

#endif
