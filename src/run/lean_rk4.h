/* The scheme of rk4.h as a type of TS, whose own keeps eight copies of the state. */
#ifndef VRING_RUN_LEAN_RK4_H
#define VRING_RUN_LEAN_RK4_H

#include "run/stepper.h"

/* Collective. Gives the stepper's TS that type. It works on the flow's rows, so only a monitor needs TS's
 * vector. */
vring_status vring_use_lean_rk4(vring_stepper *stepper);

#endif
