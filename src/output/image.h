/* The fields at the nodes of a mesh, as image data in a snapshot.
 *
 * The image is cut across its last axis into pieces, which a parallel viewer shares among its ranks.
 * Neighbours both hold the nodes between them, so that no cell is lost. The pieces do not depend on the run's
 * ranks. */
#ifndef VRING_OUTPUT_IMAGE_H
#define VRING_OUTPUT_IMAGE_H

#include "elements/flow/flow.h"

typedef struct {
  const char *name;
  int components;
  enum { VRING_IMAGE_VELOCITY, VRING_IMAGE_VORTICITY, VRING_IMAGE_MAGNITUDE, VRING_IMAGE_OF_MODULE } content;
} vring_image_field;

/* Its axes are the flow's, and a plane has one node along z. */
typedef struct {
  int dimension;
  int64_t first[3]; /* nodes of the lattice */
  int nodes[3];
  double spacing;
  vring_image_field fields[5]; /* ends with no name */
} vring_image;

int vring_image_pieces(const vring_image *image);
vring_image vring_image_piece(const vring_image *image, int piece);
vring_path vring_image_dataset(int piece, const vring_image_field *field);

/* Collective, for a flow on the mesh. Sets `image` to what it wrote. */
vring_status vring_image_write(vring_flow *flow, vring_h5 *snapshot, vring_image *image);

#endif
