#include "run/lean_rk4.h"

#include <petsc/private/tsimpl.h>

#include "run/integrator.h"
#include "run/petsc.h"
#include "run/rk4.h"

static const char type_name[] = "rk4lean";

static PetscErrorCode take_step(TS ts) {
  vring_stepper *stepper = ts->data;
  vring_integrator_note(stepper, vring_rk4_step(stepper->flow, ts->time_step));
  ts->ptime += ts->time_step;
  return 0;
}

static PetscErrorCode create(TS ts) {
  ts->ops->step = take_step;
  ts->default_adapt_type = TSADAPTNONE;
  return 0;
}

vring_status vring_use_lean_rk4(vring_stepper *stepper) {
  TRY_PETSC(TSRegister(type_name, create));
  TRY_PETSC(TSSetType(stepper->ts, type_name));
  stepper->ts->data = stepper;
  stepper->is_lean = true;
  stepper->needs_vector = stepper->ts->numbermonitors > 0;
  return VRING_OK;
}
