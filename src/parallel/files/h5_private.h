/* What the files behind h5.h share. */
#ifndef VRING_PARALLEL_FILES_H5_PRIVATE_H
#define VRING_PARALLEL_FILES_H5_PRIVATE_H

#include <hdf5.h>

#include "parallel/files/h5.h"

/* An identifier of any kind, which is closed when it leaves scope. */
#define HANDLE RELEASED_BY(vring_h5_release) const hid_t
void vring_h5_release(const hid_t *id);

/* Until the end of the enclosing scope, HDF5 prints no errors. */
#define H5_QUIET() \
  RELEASED_BY(vring_h5_restore) __attribute__((unused)) vring_h5_printer printer = vring_h5_silence()
typedef struct {
  H5E_auto2_t function;
  void *data;
} vring_h5_printer;
vring_h5_printer vring_h5_silence(void);
void vring_h5_restore(const vring_h5_printer *printer);

/* Collective. Fails on all ranks unless `fine` holds on all. `what` is the part of the file at stake. */
vring_status vring_h5_agree(const vring_h5 *file, bool fine, const char *what);

/* Collective. Claims disk space for `bytes` more. A full disk then fails here, on all ranks, and not
 * inside a collective write, where it can hang. */
vring_status vring_h5_reserve(vring_h5 *file, int64_t bytes);

#endif
