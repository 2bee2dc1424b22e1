#include "parallel/collective.h"

#include <stdio.h>
#include <string.h>

#include "base/maths.h"
#include "parallel/abort.h"

typedef struct {
  double culprit; /* the lowest rank that failed, or the number of ranks */
  double sums[VRING_MOST_SUMS];
  double maxima[VRING_MOST_MAXIMA];
} tally;

static _Thread_local bool stranded;

void vring_note_stranding(void) { stranded = true; }

vring_status vring_mpi_status(int code, const char *call) {
  if (code == MPI_SUCCESS) return VRING_OK;
  char reason[MPI_MAX_ERROR_STRING] = "unknown error";
  int length = 0;
  MPI_Error_string(code, reason, &length);
  vring_note_stranding();
  return FAIL("%.*s failed: %s", (int)strcspn(call, "("), call, reason);
}

static void combine_tallies(void *some, void *others, int *count, MPI_Datatype *type) {
  (void)type;
  const tally *from = some;
  tally *to = others;
  for (int t = 0; t < *count; t++) {
    to[t].culprit = fmin(to[t].culprit, from[t].culprit);
    for (int i = 0; i < VRING_MOST_SUMS; i++) to[t].sums[i] += from[t].sums[i];
    for (int i = 0; i < VRING_MOST_MAXIMA; i++) to[t].maxima[i] = fmax(to[t].maxima[i], from[t].maxima[i]);
  }
}

static void combine_entries(void *some, void *others, int *count, MPI_Datatype *type) {
  (void)type;
  const vring_scatter_entry *from = some;
  vring_scatter_entry *to = others;
  for (int e = 0; e < *count; e++) {
    to[e].sum += from[e].sum;
    for (int i = 0; i < LENGTH(to[e].maxima); i++)
      to[e].maxima[i] = (int32_t)max64(to[e].maxima[i], from[e].maxima[i]);
  }
}

static vring_status define_reduction(int count, MPI_Datatype member, MPI_User_function *combine,
                                     vring_reduction *reduction) {
  TRY_MPI(MPI_Type_contiguous(count, member, &reduction->type));
  TRY_MPI(MPI_Type_commit(&reduction->type));
  TRY_MPI(MPI_Op_create(combine, true, &reduction->operation));
  return VRING_OK;
}

vring_status vring_reductions_prepare(vring_team *team) {
  TRY(define_reduction(sizeof(tally) / sizeof(double), MPI_DOUBLE, combine_tallies, &team->tally));
  return define_reduction(sizeof(vring_scatter_entry) / sizeof(int32_t), MPI_INT32_T, combine_entries,
                          &team->scatter);
}

vring_step_scope vring_step_scope_begin(vring_team *team, bool condition) {
  const vring_step_scope scope = {.team = team, .outer = team->is_within_step};
  team->is_within_step = condition;
  return scope;
}

void vring_step_scope_end(const vring_step_scope *scope) { scope->team->is_within_step = scope->outer; }

static vring_status hear_from_culprit(vring_team *team, int culprit, vring_status status) {
  struct {
    vring_status status;
    char message[VRING_MESSAGE_SIZE];
  } report = {.status = status};
  snprintf(report.message, sizeof report.message, "%s", vring_error_message());
  TRY_MPI(MPI_Bcast(&report, sizeof report, MPI_BYTE, culprit, team->comm));

  vring_error_set("%s", report.message);
  team->failure_is_shared = true;
  return report.status;
}

static vring_status reduce_with_status(vring_team *team, vring_status status, tally *all) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  if (vring_error_take_fatal() && status != VRING_OK && team->size > 1) vring_abort(team->comm, status);
  if (team->deferred != VRING_OK) { /* it came first, and may be the cause of any other */
    status = team->deferred;
    vring_error_set("%s", team->deferred_message);
    team->deferred = VRING_OK;
  }
  stranded = false;
  vring_recover(team);
  all->culprit = status == VRING_OK ? team->size : team->rank;
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, all, 1, team->tally.type, team->tally.operation, team->comm));
  return all->culprit == team->size ? VRING_OK : hear_from_culprit(team, (int)all->culprit, status);
}

vring_status vring_agree(vring_team *team, vring_status status) {
  if (status != VRING_OK && team->failure_is_shared) return status;
  return reduce_with_status(team, status, &(tally){0});
}

vring_status vring_settle(vring_team *team, vring_status status) {
  return status != VRING_OK && stranded ? status : vring_agree(team, status);
}

vring_status vring_defer(vring_team *team, vring_status status) {
  if (!team->is_within_step) return vring_agree(team, status);
  if (status == VRING_OK || team->deferred != VRING_OK) return VRING_OK;
  team->deferred = status;
  snprintf(team->deferred_message, sizeof team->deferred_message, "%s", vring_error_message());
  return VRING_OK;
}

vring_status vring_allreduce(vring_team *team, double *sums, int sum_count, double *maxima,
                             int maximum_count) {
  if (sum_count > VRING_MOST_SUMS || maximum_count > VRING_MOST_MAXIMA)
    return FAIL("a short reduction cannot take %d sums and %d maxima", sum_count, maximum_count);
  tally all = {0};
  for (int i = 0; i < sum_count; i++) all.sums[i] = sums[i];
  for (int i = 0; i < maximum_count; i++) all.maxima[i] = maxima[i];

  TRY(reduce_with_status(team, VRING_OK, &all));

  for (int i = 0; i < sum_count; i++) sums[i] = all.sums[i];
  for (int i = 0; i < maximum_count; i++) maxima[i] = all.maxima[i];
  return VRING_OK;
}

vring_status vring_sum_array(vring_team *team, void *values, int count, MPI_Datatype type) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(team));
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, values, count, type, MPI_SUM, team->comm));
  return VRING_OK;
}

vring_status vring_sum(vring_team *team, double *values, int count) {
  if (count <= VRING_MOST_SUMS) return vring_allreduce(team, values, count, NULL, 0);
  return vring_sum_array(team, values, count, MPI_DOUBLE);
}

vring_status vring_max(vring_team *team, double *values, int count) {
  return vring_allreduce(team, NULL, 0, values, count);
}

vring_status vring_any(vring_team *team, bool *flag) {
  double raised = *flag;
  TRY(vring_max(team, &raised, 1));
  *flag = raised > 0;
  return VRING_OK;
}

vring_status vring_allgather(vring_team *team, const void *own, int size, void *all) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(team));
  TRY_MPI(MPI_Allgather(own, size, MPI_BYTE, all, size, MPI_BYTE, team->comm));
  return VRING_OK;
}

vring_status vring_allgather_count(vring_team *team, int64_t count) {
  return vring_allgather(team, &count, sizeof count, team->counts);
}

vring_status vring_broadcast_text(vring_team *team, vring_text *text) {
  double length = team->rank == 0 ? (double)text->length : 0;
  TRY(vring_max(team, &length, 1));
  if (team->rank != 0) {
    vring_text_free(text);
    vring_text_add(text, "%*s", (int)length, "");
  }

  TRY(vring_agree(team, vring_text_status(text)));
  if (length > 0) TRY_MPI(MPI_Bcast(text->data, (int)length, MPI_CHAR, 0, team->comm));
  return VRING_OK;
}

vring_status vring_reduce_scatter(vring_team *team, const vring_scatter_entry *all,
                                  vring_scatter_entry *own) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(team));
  TRY_MPI(MPI_Reduce_scatter_block(all, own, 1, team->scatter.type, team->scatter.operation, team->comm));
  return VRING_OK;
}
