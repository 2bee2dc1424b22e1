/* domain.stream_file: a freestream that changes in time. Nothing here is collective. */
#ifndef VRING_MODULES_STREAM_STREAM_H
#define VRING_MODULES_STREAM_STREAM_H

#include "base/bounds.h"
#include "elements/flow/flow.h"

/* The freestream at that time, whether it changes or not, on the flow's axes. `acceleration` may be NULL. */
void vring_stream_at(const vring_flow *flow, double time, double velocity[3], double acceleration[3]);

/* The least and the greatest value that each component ever takes. */
vring_bounds vring_stream_range(const vring_flow *flow);

/* The range of its integral over its top speed: for a stream that swings, the time that a boundary layer has
 * to grow. Infinite if it is steady. */
double vring_stream_time_scale(const vring_flow *flow);

#endif
