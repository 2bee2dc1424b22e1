#include "parallel/team.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"

enum { MOST_THREADS = 1024 };

vring_status vring_mpi_status(int code, const char *call) {
  if (code == MPI_SUCCESS) return VRING_OK;
  char reason[MPI_MAX_ERROR_STRING] = "unknown error";
  int length = 0;
  MPI_Error_string(code, reason, &length);
  return FAIL("%.*s failed: %s", (int)strcspn(call, "("), call, reason);
}

/* One thread unless asked: OpenMP's own default, every core in every rank, oversubscribes. */
static vring_status choose_threads(int *threads) {
  static const char *const variables[] = {"OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"};
  *threads = 1;
  for (int i = 0; i < LENGTH(variables); i++) {
    const char *value = getenv(variables[i]);
    if (!value || !*value) continue;
    char *end = NULL;
    const long count = strtol(value, &end, 10);
    if (count < 1 || count > MOST_THREADS || !strchr(", ", *end))
      return REFUSE("%s is \"%s\"; it must be a whole number from 1 to %d", variables[i], value,
                    MOST_THREADS);
    *threads = (int)count;
    break;
  }
  return VRING_OK;
}

static vring_status survey_host(vring_team *team) {
  MPI_Comm host = MPI_COMM_NULL;
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) memset(&cores, 0xff, sizeof cores);
  const double own_crowding = (double)team->threads / CPU_COUNT(&cores);
  TRY_MPI(MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host));
  TRY_MPI(MPI_Comm_size(host, &team->host_ranks));
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, host));
  TRY_MPI(MPI_Comm_free(&host));
  team->crowding = fmax(own_crowding, (double)team->host_ranks * team->threads / CPU_COUNT(&cores));
  return vring_max(team, &team->crowding, 1);
}

vring_status vring_team_create(MPI_Comm comm, vring_team *team) {
  *team = (vring_team){.comm = MPI_COMM_NULL};
  int started = 0;
  TRY_MPI(MPI_Initialized(&started));
  if (!started) return FAIL("call MPI_Init before vring");
  team->phase_start = MPI_Wtime();
  TRY_MPI(MPI_Comm_dup(comm, &team->comm));
  TRY_MPI(MPI_Comm_set_errhandler(team->comm, MPI_ERRORS_RETURN));
  TRY_MPI(MPI_Comm_rank(team->comm, &team->rank));
  TRY_MPI(MPI_Comm_size(team->comm, &team->size));
  team->counts = calloc((size_t)team->size, sizeof *team->counts);
  TRY(vring_agree(team, team->counts ? choose_threads(&team->threads) : FAIL("out of memory")));
  return survey_host(team);
}

void vring_team_free(vring_team *team) {
  if (team->comm != MPI_COMM_NULL) MPI_Comm_free(&team->comm);
  free(team->counts);
  team->counts = NULL;
}

vring_status vring_agree(const vring_team *team, vring_status status) {
  int culprit = status == VRING_OK ? team->size : team->rank;
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, team->comm));
  if (culprit == team->size) return VRING_OK;
  struct {
    vring_status status;
    char message[VRING_MESSAGE_SIZE];
  } report = {.status = status};
  snprintf(report.message, sizeof report.message, "%s", vring_error_message());
  TRY_MPI(MPI_Bcast(&report, sizeof report, MPI_BYTE, culprit, team->comm));
  vring_error_set("%s", report.message);
  return report.status;
}

vring_status vring_sum(const vring_team *team, double *values, int count) {
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, team->comm));
  return VRING_OK;
}

vring_status vring_max(const vring_team *team, double *values, int count) {
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, team->comm));
  return VRING_OK;
}

vring_status vring_any(const vring_team *team, bool *flag) {
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, flag, 1, MPI_C_BOOL, MPI_LOR, team->comm));
  return VRING_OK;
}

vring_status vring_share_count(const vring_team *team, int64_t count) {
  TRY_MPI(MPI_Allgather(&count, 1, MPI_INT64_T, team->counts, 1, MPI_INT64_T, team->comm));
  return VRING_OK;
}

vring_status vring_share_text(const vring_team *team, vring_text *text) {
  int length = (int)text->length;
  TRY_MPI(MPI_Bcast(&length, 1, MPI_INT, 0, team->comm));
  if (team->rank != 0) {
    vring_text_free(text);
    vring_text_add(text, "%*s", length, "");
  }
  TRY(vring_agree(team, vring_text_status(text)));
  if (length > 0) TRY_MPI(MPI_Bcast(text->data, length, MPI_CHAR, 0, team->comm));
  return VRING_OK;
}

int64_t vring_block_first(const vring_team *team, int64_t total, int rank) {
  return total / team->size * rank + min64(rank, total % team->size);
}

int vring_block_owner(const vring_team *team, int64_t total, int64_t index) {
  const int64_t small = total / team->size;
  const int64_t large_blocks = total % team->size;
  return (int)(index < large_blocks * (small + 1) ? index / (small + 1) : (index - large_blocks) / small);
}

vring_phase_visit vring_phase_enter(vring_team *team, vring_phase phase) {
  const vring_phase_visit visit = {team, team->phase};
  const double now = MPI_Wtime();
  team->seconds[team->phase] += now - team->phase_start;
  team->phase = phase;
  team->phase_start = now;
  return visit;
}

void vring_phase_leave(vring_phase_visit *visit) { vring_phase_enter(visit->team, visit->outer); }
