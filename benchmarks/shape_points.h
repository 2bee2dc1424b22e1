/* Sources in some shapes, one at a time and with no MPI. */
#ifndef VRING_BENCHMARKS_SHAPE_POINTS_H
#define VRING_BENCHMARKS_SHAPE_POINTS_H

#include <stdint.h>

#include "kernels/kernel.h"

/* The shapes are:
 *
 *   cube        uniform in the unit cube or square, with random strengths
 *   lattice     a grid in the unit cube or square, in order, with smooth strengths
 *   rings       two thin rings, with strengths along them
 *   spiral      a tightly rolled-up sheet
 *   coincident  half of the points in one place, the rest in a cube
 *   clusters    two cubes, a million sides apart
 *   distant     a cube, a million sides from the origin along each axis */
bool is_shape(const char *name);

/* Sets a row: the position, then the strength. */
void source_of_shape(const char *name, vring_space space, int64_t index, int64_t count, double *row);

/* Uniform in [0, 1). */
double random_at(int64_t index, int stream);

#endif
