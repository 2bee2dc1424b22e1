/* The state of a run: its elements, the time, and what its kind and its modules keep. */
#ifndef VRING_ELEMENTS_FLOW_FLOW_H
#define VRING_ELEMENTS_FLOW_FLOW_H

#include "base/notices.h"
#include "elements/flow/budget.h"
#include "elements/flow/module.h"
#include "parallel/files/logs.h"
#include "parallel/route.h"

/* The points that move in a run. Every row starts with a position. Elements carry the vorticity. Helpers
 * are the extra points of Nordmark's fine grid, and tracers are the user's own; neither induces a
 * velocity. */
typedef enum { VRING_ELEMENTS, VRING_HELPERS, VRING_TRACERS, VRING_GROUPS } vring_group;

/* How fast elements rotate about each other, in radians per unit time: half the smoothed vorticity. */
typedef struct {
  double fastest; /* the maximum */
  double typical; /* sqrt(sum of rate^4 / sum of rate^2) */
} vring_rotation_rate;

/* The guard's reference values; see run/stepping/guard.h. A size is the sum of |strength| over the
 * elements, and a peak is the largest |strength|. */
typedef struct {
  /* Measured at the start, and again whenever the caller has changed the flow. */
  double first_size, first_circulation, first_impulse[3], first_energy;
  double centre[3];   /* of the vorticity */
  double first_speed; /* the largest induced speed; only if a module breaks the invariants */
  double first_step;  /* the automatic step at that state */
  bool is_stale;      /* the caller has changed the flow since */

  /* The step, the size and the peak when the energy was last due to be checked. */
  int64_t step;
  double size, peak;
  bool energy_is_due; /* only within a step, so no checkpoint has it */

  double latest_size;  /* after the latest step */
  double least_energy; /* so far */
  double energy_scale; /* 0 before the first check, and negative if the next is to count as the first */
  double resolved_at, checked_at; /* when the energy, and the resolution, last passed */

  int64_t warned; /* a bit for each kind of warning */
  bool has_blown_up;
  bool is_distrusted;   /* a check has failed */
  double trusted_until; /* the last time at which all checks passed */
} vring_guard_state;

/* The elements after they have moved to the ranks that own their part of space. They stay there through
 * the stages of a step; see owners.h. */
typedef struct {
  bool exists;
  bool is_in_use;         /* swapped with flow->rows and flow->rate, within AT_OWNERS */
  vring_table rows, rate; /* rows in no global order */
  vring_route route;
} vring_owned;

/* On a mesh the state is the solver's field, and the elements' rows are only a view of it. */
typedef enum {
  VRING_AS_GIVEN, /* the rows hold the elements, from which any field was made */
  VRING_UNLISTED, /* they have only their counts */
  VRING_LISTED    /* they hold the kept nodes, each on its own rank */
} vring_listing;

struct vring_flow {
  vring_comm *comm;
  const vring_settings *settings;
  const vring_kind *kind;
  vring_field field;   /* sums the velocity */
  vring_solver solver; /* holds the vorticity while particles or blobs run on a mesh */
  vring_listing listing;
  double kernel_core; /* the kernel's core radius */
  vring_budget budget;
  vring_logs logs;
  vring_notices notices;

  /* What a checkpoint holds. */
  int64_t step;
  double time, next_step;
  vring_table rows[VRING_GROUPS];
  void *state;                             /* the struct of the kind of element */
  void *module_states[VRING_MOST_MODULES]; /* those of the modules, in their order */
  struct {
    double start_time;                   /* the time of step 0 */
    double longest_step;                 /* the viscous limit on dt; 0 if there is none */
    double log_slowdown;                 /* Chorin's zoom: a step advances time by dt / exp(this) */
    bool is_exhausted;                   /* nothing is left to compute, whatever time.end says */
    double expected_count;               /* an estimate of the elements after the first step */
    int64_t first_initial_tracer;        /* the index of the first tracer that began at an element */
    double radius;                       /* the r.m.s. radius of the vorticity at step 0 */
    double error_length, error_strength; /* the scales of an adaptive scheme's tolerance */
    vring_rotation_rate rotation_rate;   /* as last measured */
    int64_t rotation_measured_count;     /* the elements at that time */
    int64_t rotation_interval;           /* the steps from then to the next measurement */
    int64_t rotation_due_step;
    bool is_field;         /* the blobs or particles sample a smooth field, and are not single vortices */
    double peak_strength;  /* rezone.prune is a share of this */
    double least_norm;     /* the least 8-norm of the blobs' strengths so far; 0 until it is known */
    double enstrophy_lost; /* the share that rezoning or the filter has removed; see grid/resolution.h */
    struct {
      double duration, energy; /* of the latest step, or 0; and what its terms should have left */
    } budget;                  /* see grid/dissipation.h */
    vring_guard_state guard;
  } checkpointed;

  /* Inputs that wait here until the start has used them. */
  double measured_freestream[3]; /* the mean velocity of a [[cloud]]'s file */
  vring_table given;             /* the caller's elements: filament nodes, or rows of position and strength */

  /* Within a step. */
  bool starts_impulsively; /* the velocity jumps as this step begins */
  bool is_first_stage;
  bool wants_whole_forces; /* between steps: `add_forces` is to give all that acted in the latest one */
  double stage_offset;     /* c_i dt: the time of a Runge-Kutta stage, from the start of its step */
  bool has_stage_weights;  /* the scheme tells them, so that its own loss of energy is known */
  double latest_step;      /* dt, from the end of a step until the next; 0 in an impulsive start */

  /* d/dt of each row's first columns, which are those that the integrator advances. */
  vring_table rate[VRING_GROUPS];
  bool rate_is_current;
  vring_owned owned;   /* the elements at their owners, for which `rate` was computed */
  bool is_modified;    /* a row has changed since the last step */
  int64_t evaluations; /* how often the rate has been computed */
  double energy;
  int64_t energy_evaluation; /* `energy` is valid while this equals `evaluations` */

  vring_text verdict; /* the message of a failed check, until the guard acts on it */
};

/* Collective. Keeps `comm` and `settings`, and makes no rows. Free the flow even if this fails. */
vring_status vring_flow_create(vring_comm *comm, const vring_settings *settings, const vring_kind *kind,
                               vring_flow *flow);
void vring_flow_free(vring_flow *flow);
void vring_owned_free(vring_owned *owned);

static inline bool vring_flow_is_on_mesh(const vring_flow *flow) { return flow->field.solver != NULL; }

/* The groups from this one on move as rows. */
static inline vring_group vring_flow_first_moving(const vring_flow *flow) {
  return vring_flow_is_on_mesh(flow) ? VRING_HELPERS : VRING_ELEMENTS;
}

/* Not collective. Gives the elements' rows their values, if they have only their counts. */
static inline vring_status vring_flow_list_elements(vring_flow *flow) {
  return flow->listing == VRING_UNLISTED ? flow->kind->list(flow) : VRING_OK;
}

/* Call this after changing a row between steps, so that the rate is computed again. */
static inline void vring_flow_invalidate(vring_flow *flow) {
  flow->rate_is_current = false;
  flow->is_modified = true;
}

static inline double vring_flow_stage_time(const vring_flow *flow) { return flow->time + flow->stage_offset; }

/* Tells the guard that the elements no longer resolve the flow. The message says what went wrong and which
 * value would cure it, and has no full stop. The run is then refused or stopped; with time.guard = false
 * it gets a warning. Only the first call counts. All ranks make the same call. */
void vring_flow_distrust(vring_flow *flow, const char *format, ...) PRINTF_LIKE(2);

/* Call this after a check that is not made at every step. If it failed, the run is trusted only up to the
 * time of the previous check. */
void vring_flow_end_check(vring_flow *flow);

/* The least memory that an element needs with sums by kernel, in bytes. */
double vring_flow_bytes_by_kernel(const vring_flow *flow);

/* The number of points in all groups, and the method that sums their velocity. */
int64_t vring_flow_targets(const vring_flow *flow);
vring_method vring_flow_method(const vring_flow *flow);

static inline bool vring_flow_merges_sources(const vring_flow *flow) {
  return flow->kind->merges_sources && flow->kind->merges_sources(flow);
}

/* The flow's domain. A sheet's period is built into its kernel, so it is not in the settings. */
const vring_domain *vring_flow_domain(const vring_flow *flow);

/* Collective. Refuses rows of vorticity that are behind a mirror, and blames `key`. */
vring_status vring_flow_refuse_behind_mirrors(const vring_flow *flow, const vring_table *rows,
                                              const char *key);

/* An iterator over the tables that the modules keep in a checkpoint. Starts zeroed. */
typedef struct {
  int module, next;
  const vring_stored_table *stored;
  vring_table *table;
} vring_stored_cursor;

/* False past the last. */
bool vring_next_stored_table(const vring_flow *flow, vring_stored_cursor *at);

#endif
