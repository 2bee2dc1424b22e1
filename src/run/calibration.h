/* Measures the rates that the cost model needs, on the spot. */
#ifndef VRING_RUN_CALIBRATION_H
#define VRING_RUN_CALIBRATION_H

#include "elements/flow.h"
#include "run/cost_model.h"

/* Collective. Takes a fraction of a second, or for a fast method two to four evaluations. */
vring_status vring_calibrate(vring_flow *flow, vring_cost_model *model);

#endif
