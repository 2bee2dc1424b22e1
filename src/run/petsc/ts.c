/* The integrator, by PETSc's TS.
 *
 * The stages of an explicit scheme with a fixed step need no norm, and so no message. So by default each rank
 * has a TS of its own, whose vector has room to spare and outlasts changes in the number of elements.
 * Adaptive and implicit schemes, and any -ts_* option, get one TS over all ranks. On a mesh, TS's state is
 * the solver's own array. */
#include "run/stepping/integrator.h"

#include <petscdmshell.h>
#include <petscts.h>
#include <string.h>

#include "elements/footprint.h"

#include "elements/flow/hooks.h"
#include "elements/flow/owners.h"
#include "elements/flow/rate.h"
#include "mesh/solver/elements.h"
#include "run/petsc/mesh_vector.h"
#include "run/petsc/petsc.h"
#include "run/petsc/state_vector.h"

static vring_status find_planned_rate(vring_integrator *integrator, Vec state) {
  if (integrator->stage++ == 0) return VRING_OK; /* the first stage is the state itself */
  TRY(vring_state_unpack(integrator->flow, state));
  return vring_flow_evaluate_stage(integrator->flow);
}

/* The rate stays current if nothing moved. So the first stage reuses the velocity of the output before it. */
static vring_status adopt_state(vring_flow *flow, Vec state) {
  bool moved = false;
  TRY(vring_state_differs(flow, state, &moved));
  TRY(vring_state_unpack(flow, state));
  TRY(vring_any(flow->comm, &moved));
  flow->rate_is_current &= !moved && (flow->stage_offset == 0 || !vring_flow_has(flow, VRING_DRIVES_FLOW));
  return VRING_OK;
}

static vring_status rate_on_mesh(vring_integrator *integrator, Vec state, Vec rate) {
  const int index = integrator->stage++;
  vring_solver_stage stage = {.is_first = index == 0 && integrator->runge_kutta,
                              .offset = integrator->flow->stage_offset};
  TRY_PETSC(TSGetTimeStep(integrator->ts, &stage.weight));
  stage.weight *= integrator->weights ? integrator->weights[index] : 0;
  TRY_PETSC(VecGetArrayRead(state, &stage.strength));
  TRY_PETSC(VecGetArrayWrite(rate, &stage.rate));
  const vring_status status = vring_flow_mesh_stage(integrator->flow, &stage);
  TRY_PETSC(VecRestoreArrayWrite(rate, &stage.rate));
  TRY_PETSC(VecRestoreArrayRead(state, &stage.strength));
  return status;
}

static vring_status rate_at(vring_integrator *integrator, Vec state, Vec rate) {
  if (integrator->views_mesh) return rate_on_mesh(integrator, state, rate);
  if (integrator->keeps_plan) {
    TRY(find_planned_rate(integrator, state));
  } else {
    TRY(adopt_state(integrator->flow, state));
    TRY(vring_flow_evaluate(integrator->flow));
  }
  return vring_state_pack(integrator->flow, integrator->flow->rate, rate);
}

static PetscErrorCode right_hand_side(TS ts, PetscReal time, Vec state, Vec rate, void *context) {
  (void)ts;
  vring_integrator *integrator = context;
  integrator->flow->stage_offset = time - integrator->flow->time;
  const vring_status status = integrator->status == VRING_OK ? rate_at(integrator, state, rate) : VRING_OK;
  if (status != VRING_OK) { /* the other ranks must know before this one goes back into PETSc */
    integrator->status = vring_settle(integrator->flow->comm, status);
    snprintf(integrator->message, sizeof integrator->message, "%s", vring_error_message());
  }
  /* An error here would leave PETSc's vectors locked, so the step runs out with no motion. */
  return integrator->status == VRING_OK ? 0 : VecZeroEntries(rate);
}

static vring_status set_defaults(TS ts, const vring_settings *settings) {
  static const char *const tableaus[] = {
      [VRING_EULER] = TSRK1FE, [VRING_RK4] = TSRK4, [VRING_RK45] = TSRK5DP};
  TSAdapt adapt = NULL;
  TRY_PETSC(TSSetType(ts, TSRK));
  TRY_PETSC(TSRKSetType(ts, tableaus[settings->time.integrator]));
  TRY_PETSC(TSGetAdapt(ts, &adapt));
  TRY_PETSC(TSAdaptSetType(adapt, settings->time.integrator == VRING_RK45 ? TSADAPTBASIC : TSADAPTNONE));
  TRY_PETSC(TSSetTolerances(ts, settings->time.tolerance, NULL, settings->time.tolerance, NULL));
  TRY_PETSC(TSAdaptSetStepLimits(adapt, 0, PETSC_MAX_REAL));
  TRY_PETSC(TSSetMaxStepRejections(ts, 100));
  return VRING_OK;
}

static vring_status note_scheme(vring_integrator *integrator) {
  TSType type = NULL;
  TSAdapt adapt = NULL;
  TSAdaptType adapt_type = NULL;
  TRY_PETSC(TSGetType(integrator->ts, &type));
  TRY_PETSC(TSGetAdapt(integrator->ts, &adapt));
  TRY_PETSC(TSAdaptGetType(adapt, &adapt_type));
  integrator->adaptive = strcmp(adapt_type, TSADAPTNONE) != 0;
  integrator->runge_kutta = strcmp(type, TSRK) == 0;

  TSRKType tableau = "";
  PetscInt stages = 4;
  PetscBool same = PETSC_FALSE;
  if (integrator->runge_kutta) {
    const PetscReal *embedded = NULL;
    TRY_PETSC(TSRKGetType(integrator->ts, &tableau));
    TRY_PETSC(TSRKGetTableau(integrator->ts, &stages, NULL, &integrator->weights, NULL, &embedded, NULL, NULL,
                             &same));
    integrator->adaptive &= embedded != NULL;
    if (!integrator->adaptive) TRY_PETSC(TSAdaptSetType(adapt, TSADAPTNONE));
  }

  if (integrator->adaptive) integrator->weights = NULL;
  integrator->flow->has_stage_weights = integrator->weights != NULL;
  integrator->keeps_plan = strcmp(tableau, TSRK4) == 0 || integrator->is_local;
  integrator->last_stage_is_solution = same && stages > 1;
  integrator->evaluations = (int)stages - integrator->last_stage_is_solution;
  snprintf(integrator->scheme, sizeof integrator->scheme, "%s%s%s", type, tableau,
           integrator->adaptive ? ", adaptive" : "");
  return VRING_OK;
}

static MPI_Comm mpi_comm_of(const vring_integrator *integrator) {
  return integrator->is_local ? PETSC_COMM_SELF : integrator->flow->comm->mpi;
}

static vring_status configure(vring_integrator *integrator) {
  char *options = NULL;
  TRY_PETSC(PetscOptionsGetAll(NULL, &options));
  integrator->is_local = !strchr(options, '-') && integrator->flow->settings->time.integrator != VRING_RK45;
  TRY_PETSC(PetscFree(options));
  TRY_PETSC(TSCreate(mpi_comm_of(integrator), &integrator->ts));
  TRY(set_defaults(integrator->ts, integrator->flow->settings));
  TRY_PETSC(TSSetFromOptions(integrator->ts));
  TRY_PETSC(TSSetMaxTime(integrator->ts, PETSC_MAX_REAL));
  TRY_PETSC(TSSetMaxSteps(integrator->ts, INT32_MAX - 1));
  TRY_PETSC(TSSetExactFinalTime(integrator->ts, TS_EXACTFINALTIME_STEPOVER));
  return note_scheme(integrator);
}

/* The numbers that an element has in the state vector. */
static int state_width(const vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  const bool strengths_change = flow->kind->stretches || vring_blob_strengths_vary(flow);
  return settings->dimension + (strengths_change ? vring_space_components(settings->space) : 0);
}

/* TS holds the state, and a value and a slope for each stage. From PETSc 3.21 on it also keeps a copy to roll
 * back to. The kinds' own figures allow for two copies. */
static void charge_for_vectors(const vring_integrator *integrator) {
  vring_budget *budget = &integrator->flow->budget;
  const int copies =
      1 + 2 * (integrator->evaluations + integrator->last_stage_is_solution) + PETSC_VERSION_GE(3, 21, 0);
  const double others = budget->bytes_each - budget->stepper_bytes;
  budget->ts_bytes = budget->stepper_bytes =
      (copies - 2) * state_width(integrator->flow) * (double)sizeof(PetscScalar);
  integrator->flow->solver.stepper_copies = copies - 1; /* the state is the solver's own */
  vring_budget_price(budget, others);
}

vring_status vring_integrator_create(vring_flow *flow, vring_integrator *integrator) {
  *integrator = (vring_integrator){.flow = flow};
  if (vring_agree(flow->comm, configure(integrator)) != VRING_OK)
    return REFUSE("a PETSc option is wrong: %s", vring_error_message());
  charge_for_vectors(integrator);
  return VRING_OK;
}

void vring_integrator_free(vring_integrator *integrator) {
  if (integrator->is_half_set_up) return; /* TSDestroy would follow stage vectors that were never made */
  if (integrator->state) {
    (void)TSViewFromOptions(integrator->ts, NULL, "-ts_view");
    (void)VecDestroy(&integrator->state);
  }
  if (integrator->ts) (void)TSDestroy(&integrator->ts);
}

void vring_integrator_make_room(vring_integrator *integrator) {
  if (!integrator->views_mesh || !integrator->is_local) return;
  (void)TSReset(integrator->ts);
  (void)VecDestroy(&integrator->state);
}

/* An implicit scheme gets no Jacobian: its Newton iteration works with products alone. */
static vring_status solve_without_matrix(TS ts) {
  PetscBool implicit = PETSC_FALSE;
  TRY_PETSC(PetscObjectTypeCompareAny((PetscObject)ts, &implicit, TSBEULER, TSCN, TSTHETA, TSBDF, TSALPHA,
                                      TSARKIMEX, ""));
  if (!implicit) return VRING_OK;
  SNES snes = NULL;
  TRY_PETSC(TSGetSNES(ts, &snes));
  TRY_PETSC(SNESSetUseMatrixFree(snes, PETSC_FALSE, PETSC_TRUE));
  return VRING_OK;
}

vring_status vring_integrator_admit(const vring_integrator *integrator) {
  const vring_flow *flow = integrator->flow;
  const vring_settings *settings = flow->settings;
  const double width = state_width(flow);
  const double elements = vring_footprint_count(flow);
  const double on_mesh = vring_shape_size(&flow->solver.grid.shape) * vring_space_components(settings->space);
  const double size =
      (vring_flow_is_on_mesh(flow) ? on_mesh : width * (elements + (double)flow->rows[VRING_HELPERS].total)) +
      settings->dimension * (double)flow->rows[VRING_TRACERS].total;
  if (size <= (double)PETSC_MAX_INT || integrator->is_local) return VRING_OK;
  vring_error_set(
      "the state has %.3g numbers, too many for PETSc's 32-bit indices; use a PETSc built "
      "--with-64-bit-indices",
      size);
  return flow->budget.under_way ? VRING_FAILED : VRING_BAD_INPUT;
}

/* A share of the flow's own length for positions, and of its peak for strengths. TS's tolerances are in the
 * user's units, and relative to the distance from the origin. */
static vring_status fill_tolerances(const vring_flow *flow, double share, Vec tolerances) {
  PetscScalar *values = NULL;
  TRY_PETSC(VecGetArrayWrite(tolerances, &values));
  PetscScalar *at = values;
  for (int g = 0; g < VRING_GROUPS; g++)
    for (int64_t i = 0; i < flow->rows[g].count; i++)
      for (int c = 0; c < flow->rate[g].width; c++)
        *at++ = share * (c < flow->settings->dimension ? flow->checkpointed.error_length
                                                       : flow->checkpointed.error_strength);
  TRY_PETSC(VecRestoreArrayWrite(tolerances, &values));
  return VRING_OK;
}

/* TS leaves a number out of its norm if both its tolerances are 0. So the empty nodes and the padding, which
 * depends on the ranks, get none. */
static vring_status fill_mesh_tolerances(const vring_flow *flow, double of_strength, double of_position,
                                         Vec tolerances) {
  PetscScalar *values = NULL;
  TRY_PETSC(VecZeroEntries(tolerances));
  TRY_PETSC(VecGetArray(tolerances, &values));
  const vring_node_field *strength = &flow->solver.strength.field;
  for (vring_node_cursor at = vring_solver_nodes(&flow->solver); vring_next_node(&at);)
    for (int c = 0; c < 3; c++)
      if (at.line[c]) values[at.line[c] + at.node[2] - strength->values] = of_strength;
  for (int64_t i = strength->size; i < vring_flow_mesh_state_size(flow); i++) values[i] = of_position;
  TRY_PETSC(VecRestoreArray(tolerances, &values));
  return VRING_OK;
}

static vring_status scale_tolerances(vring_integrator *integrator) {
  const vring_flow *flow = integrator->flow;
  PetscBool by_absolute = PETSC_FALSE;
  PetscBool by_relative = PETSC_FALSE;
  TRY_PETSC(PetscOptionsHasName(NULL, NULL, "-ts_atol", &by_absolute));
  TRY_PETSC(PetscOptionsHasName(NULL, NULL, "-ts_rtol", &by_relative));
  const bool is_given = by_absolute || by_relative;
  if (!integrator->adaptive || (is_given && !integrator->views_mesh)) return VRING_OK;

  const double share = flow->settings->time.tolerance;
  Vec tolerances = NULL;
  PetscReal absolute = 0;
  PetscReal relative = 0;
  if (is_given) TRY_PETSC(TSGetTolerances(integrator->ts, &absolute, NULL, &relative, NULL));
  TRY(vring_agree(flow->comm, vring_petsc_status(VecDuplicate(integrator->state, &tolerances))));
  TRY_PETSC(TSSetTolerances(integrator->ts, absolute, tolerances, relative, NULL));
  TRY_PETSC(PetscObjectDereference((PetscObject)tolerances)); /* TS holds it now */
  if (!integrator->views_mesh) return fill_tolerances(flow, share, tolerances);
  return fill_mesh_tolerances(flow, is_given ? absolute : share * flow->checkpointed.error_strength,
                              is_given ? absolute : share * flow->checkpointed.error_length, tolerances);
}

/* A local call into PETSc needs no agreement. It can fail only for a lack of memory. */
static vring_status check_petsc(const vring_integrator *integrator, PetscErrorCode code) {
  const vring_status status = vring_petsc_status((int)code);
  return integrator->is_local ? status : vring_agree(integrator->flow->comm, status);
}

/* TSReset alone leaves the adaptor a work vector of the old size, which it gets from the DM. */
static vring_status resize(vring_integrator *integrator, int64_t capacity) {
  DM shell = NULL;
  TRY(vring_integrator_admit(integrator));
  TRY_PETSC(TSReset(integrator->ts));
  TRY(check_petsc(integrator, VecDestroy(&integrator->state)));
  TRY_PETSC(DMShellCreate(mpi_comm_of(integrator), &shell));
  TRY_PETSC(TSSetDM(integrator->ts, shell)); /* the old one held the old state */
  TRY_PETSC(PetscObjectDereference((PetscObject)shell));
  integrator->views_mesh = vring_flow_is_on_mesh(integrator->flow);
  TRY(check_petsc(
      integrator,
      integrator->views_mesh
          ? vring_mesh_vector_create(mpi_comm_of(integrator), (PetscInt)capacity, &integrator->state)
          : VecCreateMPI(mpi_comm_of(integrator), (PetscInt)capacity, PETSC_DETERMINE, &integrator->state)));
  integrator->capacity = capacity;
  TRY_PETSC(DMShellSetGlobalVector(shell, integrator->state));
  TRY_PETSC(TSSetSolution(integrator->ts, integrator->state));
  TRY_PETSC(TSSetRHSFunction(integrator->ts, NULL, right_hand_side, integrator));
  if (!integrator->views_mesh) TRY(scale_tolerances(integrator));
  return solve_without_matrix(integrator->ts);
}

/* A vector that all ranks share must fit exactly, since zeros would count in its norms. */
static vring_status fit_vector(vring_integrator *integrator, bool *resized) {
  const bool is_on_mesh = vring_flow_is_on_mesh(integrator->flow);
  const int64_t size =
      is_on_mesh ? vring_flow_mesh_state_size(integrator->flow) : vring_state_size(integrator->flow);
  const bool lacks_vector = !integrator->state || is_on_mesh != integrator->views_mesh;
  if (integrator->is_local && !is_on_mesh) {
    *resized = lacks_vector || size > integrator->capacity || size < integrator->capacity / 2;
    return *resized ? resize(integrator, integrator->state ? size + size / 8 : size) : VRING_OK;
  }
  *resized = lacks_vector || size != integrator->capacity;
  if (!integrator->is_local) TRY(vring_any(integrator->flow->comm, resized));
  return *resized ? resize(integrator, size) : VRING_OK;
}

static vring_status load_state(vring_integrator *integrator) {
  vring_flow *flow = integrator->flow;
  bool resized = false;
  TRY(fit_vector(integrator, &resized));
  if (integrator->views_mesh) {
    TRY_PETSC(VecResetArray(integrator->state));
    TRY_PETSC(VecPlaceArray(integrator->state, vring_flow_open_mesh_state(flow)));
    TRY(scale_tolerances(integrator));
  } else {
    TRY(vring_state_pack(flow, flow->rows, integrator->state));
  }
  /* Without this TS would reuse stages of a state that has changed. Runge-Kutta steps always start afresh, so
   * that a restart repeats them; the flow's own rate saves the evaluation. */
  if (resized || flow->is_modified || integrator->runge_kutta) TRY_PETSC(TSRestartStep(integrator->ts));
  flow->is_modified = false;
  TRY_PETSC(TSSetTime(integrator->ts, flow->time));
  TRY_PETSC(TSSetStepNumber(integrator->ts, (PetscInt)flow->step));
  return VRING_OK;
}

static vring_status set_up(vring_integrator *integrator) {
  const PetscErrorCode code = TSSetUp(integrator->ts);
  integrator->is_half_set_up = code != 0;
  return vring_petsc_status((int)code);
}

static vring_status take_ts_step(vring_integrator *integrator, double step) {
  vring_flow *flow = integrator->flow;
  TRY(load_state(integrator));
  TRY_PETSC(TSSetTimeStep(integrator->ts, step));
  TRY(set_up(integrator));
  TRY_PETSC(TSMonitor(integrator->ts, (PetscInt)flow->step, flow->time, integrator->state));
  integrator->stage = 0;
  const PetscErrorCode code = TSStep(integrator->ts);
  flow->stage_offset = 0;
  if (integrator->status == VRING_OK) return vring_petsc_status((int)code);
  vring_error_set("%s", integrator->message);
  return integrator->status;
}

static vring_status step_at_owners(vring_integrator *integrator, double step) {
  AT_OWNERS(integrator->flow);
  integrator->flow->rate_is_current = false;
  TRY(take_ts_step(integrator, step));
  return vring_state_unpack(integrator->flow, integrator->state);
}

static vring_status note_adapted_step(vring_integrator *integrator, double *step) {
  vring_flow *flow = integrator->flow;
  if (!integrator->adaptive) return VRING_OK;
  PetscReal reached = 0;
  TRY_PETSC(TSGetTime(integrator->ts, &reached));
  TRY_PETSC(TSGetTimeStep(integrator->ts, &flow->next_step));
  if (reached != flow->time + *step) *step = reached - flow->time;
  if (*step > 0) return VRING_OK;
  return FAIL("the adaptive step shrank to nothing. The likely cause is a kernel.delta that is too small");
}

static vring_status step_in_blocks(vring_integrator *integrator, double *step) {
  TRY(take_ts_step(integrator, *step));
  /* The last stage of such a scheme is the solution to round-off. Keeping it keeps its velocity too. */
  if (!integrator->last_stage_is_solution) TRY(adopt_state(integrator->flow, integrator->state));
  return note_adapted_step(integrator, step);
}

static vring_status step_on_mesh(vring_integrator *integrator, double *step) {
  TRY(take_ts_step(integrator, *step));
  TRY(note_adapted_step(integrator, step));
  return vring_flow_close_mesh_state(integrator->flow, *step);
}

vring_status vring_integrator_step(vring_integrator *integrator, double *step) {
  if (vring_flow_is_on_mesh(integrator->flow)) return step_on_mesh(integrator, step);
  TRY(integrator->keeps_plan ? step_at_owners(integrator, *step) : step_in_blocks(integrator, step));
  vring_field_repartition(&integrator->flow->field);
  return integrator->keeps_plan ? vring_owned_return_positions(integrator->flow) : VRING_OK;
}
