/* The memory that a sum takes at its peak, beside its sources and targets. The figures are fitted to the part
 * `footprint` of benchmarks/speed.py. Nothing here is collective. */
#ifndef VRING_VELOCITY_WORKSPACE_H
#define VRING_VELOCITY_WORKSPACE_H

#include "velocity/field.h"

/* In bytes on all ranks together, for a method by kernel and so many elements. */
double vring_workspace_bytes(const vring_field *field, vring_method method, double count, int ranks);

/* The part of that which each rank holds, however few its elements. */
double vring_workspace_bytes_of_rank(const vring_field *field, vring_method method);

/* The least for each element of a large run. It leaves out the mesh, which the count does not settle. */
double vring_workspace_bytes_each(const vring_field_settings *settings, int ranks);

#endif
