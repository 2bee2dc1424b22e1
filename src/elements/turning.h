/* How fast a flow's elements turn about each other, which is what limits a time step. */
#ifndef VRING_ELEMENTS_TURNING_H
#define VRING_ELEMENTS_TURNING_H

#include "elements/flow.h"

/* Collective. By kernel, this takes a sum over neighbours. */
vring_status vring_flow_turning(vring_flow *flow, vring_turning *turning);

#endif
