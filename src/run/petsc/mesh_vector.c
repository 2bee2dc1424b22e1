#include "run/petsc/mesh_vector.h"

#include "base/scratch.h"

/* PETSc 3.23 changed what a container's destructor gets. */
#if PETSC_VERSION_GE(3, 23, 0)
static PetscErrorCode release(void *pointer) {
  vring_scratch_free(&(vring_scratch){.newest = *(void **)pointer});
  return 0;
}
#define SET_DESTRUCTOR(container) PetscContainerSetCtxDestroy(container, (PetscCtxDestroyFn *)release)
#else
static PetscErrorCode release(void *block) {
  vring_scratch_free(&(vring_scratch){.newest = block});
  return 0;
}
#define SET_DESTRUCTOR(container) PetscContainerSetUserDestroy(container, release)
#endif

static PetscErrorCode duplicate(Vec model, Vec *copy);

static PetscErrorCode create(MPI_Comm comm, PetscInt size, PetscInt total, PetscScalar *values, Vec *vector) {
  PetscCall(VecCreateMPIWithArray(comm, 1, size, total, values, vector));
  return VecSetOperation(*vector, VECOP_DUPLICATE, (void (*)(void))duplicate);
}

static PetscErrorCode duplicate(Vec model, Vec *copy) {
  PetscInt size = 0;
  PetscInt total = 0;
  PetscContainer owner = NULL;
  vring_scratch memory = {0};
  PetscCall(VecGetLocalSize(model, &size));
  PetscCall(VecGetSize(model, &total));
  PetscScalar *values = NEW(&memory, PetscScalar, size);
  PetscCheck(vring_scratch_status(&memory) == VRING_OK, PETSC_COMM_SELF, PETSC_ERR_MEM, "%s",
             vring_error_message());
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &owner));
  PetscCall(PetscContainerSetPointer(owner, memory.newest));
  PetscCall(SET_DESTRUCTOR(owner));
  PetscCall(create(PetscObjectComm((PetscObject)model), size, total, values, copy));
  PetscCall(PetscObjectCompose((PetscObject)*copy, "vring_array", (PetscObject)owner));
  return PetscContainerDestroy(&owner);
}

PetscErrorCode vring_mesh_vector_create(MPI_Comm comm, PetscInt size, Vec *vector) {
  return create(comm, size, PETSC_DETERMINE, NULL, vector);
}
