#include "parallel/meeting.h"

#include <stdio.h>
#include <string.h>

#include "base/maths.h"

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

vring_status vring_meetings_prepare(vring_team *team) {
  TRY_MPI(MPI_Type_contiguous(sizeof(tally) / sizeof(double), MPI_DOUBLE, &team->tally_type));
  TRY_MPI(MPI_Type_commit(&team->tally_type));
  TRY_MPI(MPI_Op_create(combine_tallies, true, &team->tally_operation));
  return VRING_OK;
}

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

static vring_status hold_meeting(vring_team *team, vring_status status, tally *all) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  stranded = false;
  vring_recover(team);
  all->culprit = status == VRING_OK ? team->size : team->rank;
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, all, 1, team->tally_type, team->tally_operation, team->comm));
  return all->culprit == team->size ? VRING_OK : hear_from_culprit(team, (int)all->culprit, status);
}

vring_status vring_agree(vring_team *team, vring_status status) {
  if (status != VRING_OK && team->failure_is_shared) return status;
  return hold_meeting(team, status, &(tally){0});
}

vring_status vring_settle(vring_team *team, vring_status status) {
  return status != VRING_OK && stranded ? status : vring_agree(team, status);
}

vring_status vring_meet(vring_team *team, double *sums, int sum_count, double *maxima, int maximum_count) {
  if (sum_count > VRING_MOST_SUMS || maximum_count > VRING_MOST_MAXIMA)
    return FAIL("a meeting cannot reduce %d sums and %d maxima", sum_count, maximum_count);
  tally all = {0};
  for (int i = 0; i < sum_count; i++) all.sums[i] = sums[i];
  for (int i = 0; i < maximum_count; i++) all.maxima[i] = maxima[i];

  TRY(hold_meeting(team, VRING_OK, &all));

  for (int i = 0; i < sum_count; i++) sums[i] = all.sums[i];
  for (int i = 0; i < maximum_count; i++) maxima[i] = all.maxima[i];
  return VRING_OK;
}

vring_status vring_then_sum(vring_team *team, void *values, int count, MPI_Datatype type) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, values, count, type, MPI_SUM, team->comm));
  return VRING_OK;
}

vring_status vring_sum(vring_team *team, double *values, int count) {
  if (count <= VRING_MOST_SUMS) return vring_meet(team, values, count, NULL, 0);
  TRY(vring_agree(team, VRING_OK));
  return vring_then_sum(team, values, count, MPI_DOUBLE);
}

vring_status vring_max(vring_team *team, double *values, int count) {
  return vring_meet(team, NULL, 0, values, count);
}

vring_status vring_any(vring_team *team, bool *flag) {
  double raised = *flag;
  TRY(vring_max(team, &raised, 1));
  *flag = raised > 0;
  return VRING_OK;
}

vring_status vring_then_share(vring_team *team, const void *own, int size, void *all) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY_MPI(MPI_Allgather(own, size, MPI_BYTE, all, size, MPI_BYTE, team->comm));
  return VRING_OK;
}

vring_status vring_share(vring_team *team, const void *own, int size, void *all) {
  TRY(vring_agree(team, VRING_OK));
  return vring_then_share(team, own, size, all);
}

vring_status vring_share_count(vring_team *team, int64_t count) {
  return vring_share(team, &count, sizeof count, team->counts);
}

vring_status vring_share_text(vring_team *team, vring_text *text) {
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
