/* The classical Runge-Kutta scheme, for a simulated cluster, which cannot run PETSc. The result is that of
 * TS. */
#ifndef VRING_BENCHMARKS_CLUSTER_RK4_H
#define VRING_BENCHMARKS_CLUSTER_RK4_H

#include "elements/flow/flow.h"

/* Collective. Advances the flow. */
vring_status vring_rk4_step(vring_flow *flow, double step);

#endif
