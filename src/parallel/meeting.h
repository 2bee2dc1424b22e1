/* How ranks reduce numbers, and how they learn that one of them has failed.
 *
 * Everything that involves other ranks begins with a meeting: one short reduction, always of the same shape.
 * So a rank that fails need not know what the others will do next. It passes its status up by TRY, and
 * vring_settle at the top takes it to the meeting where they wait. They all then pass up the same status.
 *
 * Two rules follow. Nothing may fail between a meeting and the messages that it announces, but MPI itself.
 * And a collective call into another library needs a vring_agree before it. */
#ifndef VRING_PARALLEL_MEETING_H
#define VRING_PARALLEL_MEETING_H

#include "base/text.h"
#include "parallel/team.h"

/* An error inside MPI or PETSc may leave other ranks stuck in it, and so absent from any meeting. */
void vring_note_stranding(void);
vring_status vring_mpi_status(int code, const char *call);
#define TRY_MPI(call) TRY(vring_mpi_status(call, #call))

vring_status vring_meetings_prepare(vring_team *team);

/* The rest are collective, but for vring_recover. */

/* Gives every rank the status and message of the lowest rank that failed, unless they all have one. */
vring_status vring_agree(vring_team *team, vring_status status);
/* The same for the status of work that involved other ranks. Does not wait for stranded ones. */
vring_status vring_settle(vring_team *team, vring_status status);
/* Call this on all ranks to go on after a failure that they agreed on. */
static inline void vring_recover(vring_team *team) { team->failure_is_shared = false; }
/* Evaluates `call` on rank 0 alone. */
#define ON_ROOT(team, call) vring_agree(team, (team)->rank == 0 ? (call) : VRING_OK)

/* A meeting that reduces up to so many numbers in place. */
enum { VRING_MOST_SUMS = 48, VRING_MOST_MAXIMA = 7 };
vring_status vring_meet(vring_team *team, double *sums, int sum_count, double *maxima, int maximum_count);

/* In place. A sum may have any length. */
vring_status vring_sum(vring_team *team, double *values, int count);
vring_status vring_max(vring_team *team, double *values, int count);
vring_status vring_any(vring_team *team, bool *flag);

/* Fills `all` with the `size` bytes of each rank in turn. */
vring_status vring_share(vring_team *team, const void *own, int size, void *all);
/* Fills team->counts. */
vring_status vring_share_count(vring_team *team, int64_t count);
/* Gives every rank the text of rank 0. */
vring_status vring_share_text(vring_team *team, vring_text *text);

/* These follow a meeting, with nothing between that can fail, and so need none of their own. */
vring_status vring_then_sum(vring_team *team, void *values, int count, MPI_Datatype type);
vring_status vring_then_share(vring_team *team, const void *own, int size, void *all);

#endif
