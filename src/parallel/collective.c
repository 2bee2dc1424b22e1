#include "parallel/collective.h"

#include <stdio.h>
#include <string.h>

#include "base/maths.h"
#include "parallel/abort.h"

typedef struct {
  double failed_rank; /* the lowest rank that failed, or the number of ranks */
  double sums[VRING_MOST_SUMS];
  double maxima[VRING_MOST_MAXIMA];
} short_reduction;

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

static void combine_short_reductions(void *some, void *others, int *count, MPI_Datatype *type) {
  (void)type;
  const short_reduction *from = some;
  short_reduction *to = others;
  for (int t = 0; t < *count; t++) {
    to[t].failed_rank = fmin(to[t].failed_rank, from[t].failed_rank);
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

vring_status vring_reductions_prepare(vring_comm *comm) {
  TRY(define_reduction(sizeof(short_reduction) / sizeof(double), MPI_DOUBLE, combine_short_reductions,
                       &comm->short_reduction));
  return define_reduction(sizeof(vring_scatter_entry) / sizeof(int32_t), MPI_INT32_T, combine_entries,
                          &comm->scatter);
}

vring_step_scope vring_step_scope_begin(vring_comm *comm, bool condition) {
  const vring_step_scope scope = {.comm = comm, .outer = comm->is_within_step};
  comm->is_within_step = condition;
  return scope;
}

void vring_step_scope_end(const vring_step_scope *scope) { scope->comm->is_within_step = scope->outer; }

static vring_status hear_from_failed_rank(vring_comm *comm, int failed_rank, vring_status status) {
  struct {
    vring_status status;
    char message[VRING_MESSAGE_SIZE];
  } report = {.status = status};
  snprintf(report.message, sizeof report.message, "%s", vring_error_message());
  TRY_MPI(MPI_Bcast(&report, sizeof report, MPI_BYTE, failed_rank, comm->mpi));

  vring_error_set("%s", report.message);
  comm->failure_is_shared = true;
  return report.status;
}

static vring_status reduce_with_status(vring_comm *comm, vring_status status, short_reduction *all) {
  TIMED(comm, VRING_PHASE_COMMUNICATION);
  if (vring_error_take_fatal() && status != VRING_OK && comm->size > 1) vring_abort(comm->mpi, status);
  if (comm->deferred != VRING_OK) { /* it came first, and may be the cause of any other */
    status = comm->deferred;
    vring_error_set("%s", comm->deferred_message);
    comm->deferred = VRING_OK;
  }
  stranded = false;
  vring_recover(comm);
  all->failed_rank = status == VRING_OK ? comm->size : comm->rank;
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, all, 1, comm->short_reduction.type, comm->short_reduction.operation,
                        comm->mpi));
  return all->failed_rank == comm->size ? VRING_OK
                                        : hear_from_failed_rank(comm, (int)all->failed_rank, status);
}

vring_status vring_agree(vring_comm *comm, vring_status status) {
  if (status != VRING_OK && comm->failure_is_shared) return status;
  return reduce_with_status(comm, status, &(short_reduction){0});
}

vring_status vring_settle(vring_comm *comm, vring_status status) {
  return status != VRING_OK && stranded ? status : vring_agree(comm, status);
}

vring_status vring_defer(vring_comm *comm, vring_status status) {
  if (!comm->is_within_step) return vring_agree(comm, status);
  if (status == VRING_OK || comm->deferred != VRING_OK) return VRING_OK;
  comm->deferred = status;
  snprintf(comm->deferred_message, sizeof comm->deferred_message, "%s", vring_error_message());
  return VRING_OK;
}

vring_status vring_allreduce(vring_comm *comm, double *sums, int sum_count, double *maxima,
                             int maximum_count) {
  if (sum_count > VRING_MOST_SUMS || maximum_count > VRING_MOST_MAXIMA)
    return FAIL("a short reduction cannot take %d sums and %d maxima", sum_count, maximum_count);
  short_reduction all = {0};
  for (int i = 0; i < sum_count; i++) all.sums[i] = sums[i];
  for (int i = 0; i < maximum_count; i++) all.maxima[i] = maxima[i];

  TRY(reduce_with_status(comm, VRING_OK, &all));

  for (int i = 0; i < sum_count; i++) sums[i] = all.sums[i];
  for (int i = 0; i < maximum_count; i++) maxima[i] = all.maxima[i];
  return VRING_OK;
}

static vring_status reduce_array(vring_comm *comm, void *values, int count, MPI_Datatype type,
                                 MPI_Op operation) {
  TIMED(comm, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(comm));
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, comm->mpi));
  return VRING_OK;
}

vring_status vring_sum_array(vring_comm *comm, void *values, int count, MPI_Datatype type) {
  return reduce_array(comm, values, count, type, MPI_SUM);
}

vring_status vring_sum(vring_comm *comm, double *values, int count) {
  if (count <= VRING_MOST_SUMS) return vring_allreduce(comm, values, count, NULL, 0);
  return vring_sum_array(comm, values, count, MPI_DOUBLE);
}

vring_status vring_max(vring_comm *comm, double *values, int count) {
  if (count <= VRING_MOST_MAXIMA) return vring_allreduce(comm, NULL, 0, values, count);
  return reduce_array(comm, values, count, MPI_DOUBLE, MPI_MAX);
}

vring_status vring_any(vring_comm *comm, bool *flag) {
  double raised = *flag;
  TRY(vring_max(comm, &raised, 1));
  *flag = raised > 0;
  return VRING_OK;
}

vring_status vring_allgather(vring_comm *comm, const void *own, int size, void *all) {
  TIMED(comm, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(comm));
  TRY_MPI(MPI_Allgather(own, size, MPI_BYTE, all, size, MPI_BYTE, comm->mpi));
  return VRING_OK;
}

vring_status vring_allgather_count(vring_comm *comm, int64_t count) {
  return vring_allgather(comm, &count, sizeof count, comm->counts);
}

vring_status vring_broadcast(vring_comm *comm, void *data, size_t size) {
  TIMED(comm, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(comm));
  TRY_MPI(MPI_Bcast(data, (int)size, MPI_BYTE, 0, comm->mpi));
  return VRING_OK;
}

vring_status vring_broadcast_text(vring_comm *comm, vring_text *text) {
  double length = comm->rank == 0 ? (double)text->length : 0;
  TRY(vring_max(comm, &length, 1));
  if (comm->rank != 0) {
    vring_text_free(text);
    vring_text_add(text, "%*s", (int)length, "");
  }

  TRY(vring_agree(comm, vring_text_status(text)));
  if (length > 0) TRY_MPI(MPI_Bcast(text->data, (int)length, MPI_CHAR, 0, comm->mpi));
  return VRING_OK;
}

vring_status vring_reduce_scatter(vring_comm *comm, const vring_scatter_entry *all,
                                  vring_scatter_entry *own) {
  TIMED(comm, VRING_PHASE_COMMUNICATION);
  TRY(vring_agree_outside_step(comm));
  TRY_MPI(MPI_Reduce_scatter_block(all, own, 1, comm->scatter.type, comm->scatter.operation, comm->mpi));
  return VRING_OK;
}
