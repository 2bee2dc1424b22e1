/* PETSc vectors for the state on a mesh. */
#ifndef VRING_RUN_PETSC_MESH_VECTOR_H
#define VRING_RUN_PETSC_MESH_VECTOR_H

#include <petscvec.h>

/* Collective. A vector with no array, for VecPlaceArray. Its duplicates, which hold TS's stages, have arrays
 * of vring's own: aligned to cache lines, and in huge pages, which the stencils need to run at full speed. */
PetscErrorCode vring_mesh_vector_create(MPI_Comm comm, PetscInt size, Vec *vector);

#endif
