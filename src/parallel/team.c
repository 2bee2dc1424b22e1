#include "parallel/team.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "parallel/collective.h"

const char *const vring_phase_names[] = {"other",  "setup",       "velocity", "communication",
                                         "rezone", "diagnostics", "output",   "guard"};

enum { MOST_THREADS = 1024 };

#define NO_REDUCTION \
  { .type = MPI_DATATYPE_NULL, .operation = MPI_OP_NULL }
#define NO_TEAM ((vring_team){.comm = MPI_COMM_NULL, .tally = NO_REDUCTION, .scatter = NO_REDUCTION})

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

static vring_status equip(vring_team *team) {
  team->counts = NEW(&team->memory, int64_t, team->size);
  TRY(vring_scratch_status(&team->memory));
  return choose_threads(&team->threads);
}

vring_status vring_team_create(MPI_Comm comm, vring_team *team) {
  *team = NO_TEAM;
  int started = 0;
  TRY_MPI(MPI_Initialized(&started));
  if (!started) return FAIL("call MPI_Init before vring");
  if (comm == MPI_COMM_NULL) return REFUSE("`comm` is MPI_COMM_NULL");

  team->phase_start = MPI_Wtime();
  TRY_MPI(MPI_Comm_dup(comm, &team->comm));
  TRY_MPI(MPI_Comm_set_errhandler(team->comm, MPI_ERRORS_RETURN));
  TRY_MPI(MPI_Comm_rank(team->comm, &team->rank));
  TRY_MPI(MPI_Comm_size(team->comm, &team->size));
  TRY(vring_reductions_prepare(team));

  TRY(vring_agree(team, equip(team)));
  return survey_host(team);
}

static void free_reduction(vring_reduction *reduction) {
  if (reduction->type != MPI_DATATYPE_NULL) MPI_Type_free(&reduction->type);
  if (reduction->operation != MPI_OP_NULL) MPI_Op_free(&reduction->operation);
}

void vring_team_free(vring_team *team) {
  free_reduction(&team->tally);
  free_reduction(&team->scatter);
  if (team->comm != MPI_COMM_NULL) MPI_Comm_free(&team->comm);
  vring_scratch_free(&team->memory);
  *team = NO_TEAM;
}

void vring_team_move(vring_team *target, vring_team *source) {
  *target = *source;
  *source = NO_TEAM;
}

int64_t vring_block_first(const vring_team *team, int64_t total, int rank) {
  return total / team->size * rank + min64(rank, total % team->size);
}

int vring_block_owner(const vring_team *team, int64_t total, int64_t index) {
  const int64_t small = total / team->size;
  const int64_t large_blocks = total % team->size;
  return (int)(index < large_blocks * (small + 1) ? index / (small + 1) : (index - large_blocks) / small);
}

void vring_phase_book(vring_team *team) {
  const double now = MPI_Wtime();
  team->seconds[team->phase] += now - team->phase_start;
  team->phase_start = now;
}

vring_phase_visit vring_phase_enter(vring_team *team, vring_phase phase) {
  const vring_phase_visit visit = {.team = team, .outer = team->phase};
  if (phase != team->phase) vring_phase_book(team);
  team->phase = phase;
  return visit;
}

void vring_phase_leave(vring_phase_visit *visit) { vring_phase_enter(visit->team, visit->outer); }

int vring_holder_of(const vring_team *team, const int64_t *first, int64_t index) {
  int low = 0;
  for (int high = team->size; high - low > 1;) {
    const int middle = (low + high) / 2;
    *(first[middle] <= index ? &low : &high) = middle;
  }
  return low;
}
