/* Rows to and from the datasets of a snapshot. All collective. */
#ifndef VRING_ELEMENTS_FILES_SNAPSHOT_PARTS_H
#define VRING_ELEMENTS_FILES_SNAPSHOT_PARTS_H

#include "elements/flow/flow.h"
#include "parallel/files/h5.h"

/* Refuses a snapshot whose `elements` attribute is not `kind`. */
vring_status vring_snapshot_require(vring_h5 *snapshot, const char *kind);

/* Numbers of `owner`, as attributes under their names. One that is absent stays as it is. */
vring_status vring_snapshot_set_members(vring_h5 *snapshot, const vring_member *members, int count,
                                        const void *owner);
vring_status vring_snapshot_get_members(vring_h5 *snapshot, const vring_member *members, int count,
                                        void *owner);

/* /position and /strength side by side, in equal blocks. Refuses values that are not finite. */
vring_status vring_sources_read(vring_h5 *file, int dimension, int components, vring_table *sources);

/* Makes a table of `width` in equal blocks, which starts with /position. */
vring_status vring_snapshot_read_positions(vring_h5 *file, int dimension, int width, vring_table *table);
/* Fills a column from the dataset of its name, which must have a row for each of the table's. */
vring_status vring_snapshot_read_column(vring_h5 *file, vring_column column, vring_table *table);
/* The same, but a missing dataset leaves the column as it is. */
vring_status vring_snapshot_read_optional(vring_h5 *file, vring_column column, vring_table *table);

/* Writes the rows of indices that join the elements, and notes their runs, which a parallel ParaView shares
 * among its ranks. */
vring_status vring_snapshot_write_cells(vring_h5 *snapshot, const char *name, const vring_table *cells);
/* In the plane it adds a copy whose name ends in _xyz, since ParaView's vectors have three components. */
vring_status vring_snapshot_write_vector(vring_h5 *snapshot, const char *group, const vring_table *rows,
                                         vring_column column);
static inline vring_status vring_snapshot_write_velocity(vring_h5 *snapshot, const char *group,
                                                         const vring_table *rows, int dimension) {
  return vring_snapshot_write_vector(snapshot, group, rows, vring_velocity_column(dimension));
}

/* Writes the position and the velocity of a group of the flow's points. */
vring_status vring_snapshot_write_motion(const vring_flow *flow, vring_group points, vring_h5 *snapshot,
                                         const char *group);

/* For points that nothing joins: makes each a cell. ParaView's XDMF 3 reader shows only points that are
 * listed. */
vring_status vring_snapshot_write_vertices(vring_h5 *snapshot, const char *group, const vring_table *points);

#endif
