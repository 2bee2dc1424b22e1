/* [[sample]]: the velocity and the vorticity on a line, a plane or a box of points, in each snapshot. */
#ifndef VRING_MODULES_SAMPLES_SAMPLES_H
#define VRING_MODULES_SAMPLES_SAMPLES_H

#include "elements/flow/hooks.h"

enum { VRING_MOST_SAMPLES = 10 };

typedef struct {
  const char *name;
  double origin[3];
  vring_list edges, points;
} vring_sample;

extern const vring_module vring_samples_module;

static inline int vring_sample_count(const vring_settings *settings) {
  return vring_settings_items(settings, &vring_samples_module.keys).count;
}

static inline const vring_sample *vring_sample_at(const vring_settings *settings, int index) {
  return (const vring_sample *)vring_settings_items(settings, &vring_samples_module.keys).items + index;
}

static inline double vring_sample_size(const vring_sample *sample) {
  double size = 1;
  for (int e = 0; e < sample->points.count; e++) size *= sample->points.values[e];
  return size;
}

static inline vring_path vring_sample_group(int index) { return vring_path_of("/samples/%d/", index); }

/* Not collective. Replaces `points` by this rank's block of them. */
vring_status vring_sample_points(const vring_flow *flow, const vring_sample *sample, vring_table *points);

#endif
