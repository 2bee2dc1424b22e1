/* The classical Runge-Kutta scheme as a type of TS, in little memory.
 *
 * TS's own keeps every stage and every slope: eight copies of the state. Here the flow's rows are the stage
 * and its rate is the slope, so only the weighted sum of the slopes needs room, and only during a step. */
#ifndef VRING_RUN_LEAN_RK4_H
#define VRING_RUN_LEAN_RK4_H

#include "run/stepper.h"

/* Collective. Gives the stepper's TS that type. A step leaves its result in the flow's rows too. */
vring_status vring_use_lean_rk4(vring_stepper *stepper);

#endif
