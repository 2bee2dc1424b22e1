#include "shape_points.h"

#include <string.h>

#include "base/maths.h"

double random_at(int64_t index, int stream) {
  return ldexp((double)(scramble((uint64_t)index * 16 + (uint64_t)stream + 1) >> 11), -53);
}

static void on_lattice(int dimension, int64_t index, int64_t count, double *x, double *strength) {
  const int64_t across = (int64_t)ceil(pow((double)count, 1.0 / dimension) - 1e-9);
  for (int d = dimension - 1; d >= 0; d--, index /= across)
    x[d] = ((double)(index % across) + 0.5) / (double)across;
  for (int c = 0; c < 3; c++) strength[c] = sin(2 * M_PI * x[(c + 1) % dimension]);
}

static void on_rings(int64_t index, int64_t count, double *x, double *strength) {
  const double angle = 4 * M_PI * (double)index / (double)count, radius = 0.4 + 0.01 * x[0],
               side = 2 * index < count ? -1 : 1;
  x[0] = radius * cos(angle) + 0.45 * side, x[1] = radius * sin(angle), x[2] *= 0.01;
  strength[0] = -sin(angle), strength[1] = cos(angle), strength[2] = 0;
}

static void on_spiral(int64_t index, int64_t count, double *x, double *strength) {
  const double along = ((double)index + 0.5) / (double)count - 0.5,
               angle = 60 * exp(-12 * fabs(along)) - 60 * exp(-6);
  x[0] = 0.5 + along * cos(angle), x[1] = 0.6 * along * sin(angle);
  strength[0] = strength[1] = 0, strength[2] = 1;
}

bool is_shape(const char *name) {
  return strstr("cube lattice rings spiral coincident clusters distant", name);
}

void source_of_shape(const char *name, vring_space space, int64_t index, int64_t count, double *row) {
  const int dimension = vring_space_dimension(space), components = vring_space_components(space);
  double x[3], strength[3];
  for (int d = 0; d < 3; d++) x[d] = random_at(index, d), strength[d] = random_at(index, 3 + d) - 0.5;
  if (strcmp(name, "lattice") == 0) on_lattice(dimension, index, count, x, strength);
  if (strcmp(name, "rings") == 0) on_rings(index, count, x, strength);
  if (strcmp(name, "spiral") == 0) on_spiral(index, count, x, strength);
  if (strcmp(name, "coincident") == 0 && index % 2) x[0] = x[1] = x[2] = 0.3;
  if (strcmp(name, "clusters") == 0 && index % 2) x[0] += 1e6;
  for (int d = 0; d < 3 && strcmp(name, "distant") == 0; d++) x[d] += 1e6;
  memcpy(row, x, (size_t)dimension * sizeof(double));
  for (int c = 0; c < components; c++) row[dimension + c] = strength[3 - components + c] / (double)count;
}
