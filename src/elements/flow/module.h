/* A module is a feature that is neither a kind of element nor a way to sum velocities: bodies, outflows or
 * tracers, say. Each fills in a vring_module, and has a line in modules/list.c. modules/drag.c is the
 * shortest example, and docs/architecture.md walks through it.
 *
 * Every member is optional. Hooks are called in the order of the list, and only for active modules unless
 * their comment says otherwise. A hook that takes the flow and returns a status is called on all ranks
 * together. */
#ifndef VRING_ELEMENTS_FLOW_MODULE_H
#define VRING_ELEMENTS_FLOW_MODULE_H

#include "elements/flow/kind.h"
#include "input/keys.h"

/* What the rest of the solver must know of an active module. */
typedef enum {
  VRING_NEEDS_MESH = 1 << 0,            /* it works only on the mesh */
  VRING_CHANGES_STRENGTHS = 1 << 1,     /* `add_rates` changes strengths, even of inviscid blobs */
  VRING_DISSIPATES = 1 << 2,            /* it removes energy, but conserves circulation and impulse */
  VRING_BREAKS_INVARIANTS = 1 << 3,     /* it changes the circulation, the impulse and the energy */
  VRING_HAS_WALLS = 1 << 4,             /* it makes boundary layers, so a flow may start with none */
  VRING_REMOVES_ELEMENTS = 1 << 5,      /* vorticity may leave the domain */
  VRING_DRIVES_FLOW = 1 << 6,           /* it calls the user's code, which may fail on any rank */
  VRING_KEEPS_VORTICITY = 1 << 7,       /* it holds some of its own, on which no other module acts */
  VRING_ADDS_UNKNOWN_VELOCITY = 1 << 8, /* whose pressure vring cannot find */
  VRING_IS_UNSTEADY = 1 << 9 /* it forces the flow in a way that changes in time, perhaps from rest */
} vring_trait;

enum { VRING_MOST_STORED_TABLES = 64 }; /* of all modules together */

/* A table in a module's state that a checkpoint holds. A list of them ends with no name. */
typedef struct {
  const char *name;
  size_t offset;
  int width;
  bool is_replicated; /* every rank has all of its few rows; or else they are in equal blocks */
  bool is_constant;   /* no step changes it */
} vring_stored_table;

/* The limits on a step of RK4; see run/stepping/timestep.h. A module may change `angle`, and may lower
 * `longest`. */
typedef struct {
  bool is_automatic; /* false while a given step is checked for stability */
  double angle;      /* the rotation that an automatic step allows, in radians */
  double longest;
} vring_step_limits;

/* The typical speed and length of what a module adds to the flow, such as a body. */
typedef struct {
  double speed, length;
  double stated_length; /* as the input gives it, where the grid has made `length` a little less */
} vring_scales;

/* A group of a snapshot that ParaView opens through an index of its own. */
typedef struct {
  vring_path index; /* the .xmf file */
  vring_path group; /* with both slashes, such as "/tracers/" */
  const char *title;
} vring_series;

/* In bytes. */
typedef struct {
  double memory; /* at its peak, on all ranks together, above what they take when idle */
  double snapshot, checkpoint;
} vring_footprint;

typedef struct {
  vring_key_table keys;
  unsigned traits;
  /* Whether the case asks for it. By default it does if it has the module's table. */
  bool (*is_given)(const vring_settings *settings);
  /* Whether the module takes part in this run. By default it does if the case asks for it. */
  bool (*is_active)(const vring_flow *flow);

  /* Its state is a struct of this size, which starts zeroed. vring_module_state finds it. A checkpoint
   * holds the listed members and tables. */
  size_t state_size;
  const vring_member *members;
  const vring_stored_table *tables;
  void (*release)(void *state); /* frees anything else that the struct holds */

  /* The input. */

  /* Checks the keys, and fills in their defaults. It may be called twice. */
  vring_status (*prepare)(vring_settings *settings);
  /* Compares the case with that of the snapshot that it resumes. Also called if the module is not active. */
  vring_status (*compare_resumed)(const vring_settings *stored, vring_settings *settings);
  /* Refuses what would not fit in memory, before any element is made. */
  vring_status (*admit)(const vring_flow *flow);
  /* Adds its memory and disk space, for a run of so many elements and ranks. */
  void (*add_footprint)(const vring_flow *flow, double count, int ranks, vring_footprint *size);

  /* The start of a new run, in this order. A restart calls `restore` and `admit_end` alone. */

  vring_status (*resume)(vring_flow *flow, vring_h5 *snapshot); /* also if the module is not active */
  vring_status (*create)(vring_flow *flow);                     /* once the elements are made */
  vring_status (*begin)(vring_flow *flow);                      /* once their velocity can be summed */
  vring_status (*restore)(vring_flow *flow);                    /* once its members and tables are read */
  vring_status (*admit_end)(vring_flow *flow, double time);     /* refuses a run that cannot go on so long */

  /* A step, in this order. */

  /* May refuse the step before anything changes, so that the run can go on. */
  vring_status (*admit_step)(const vring_flow *flow);
  vring_status (*before_step)(vring_flow *flow);
  vring_status (*limit_step)(vring_flow *flow, vring_step_limits *limits);
  /* At each stage on a mesh, whose strengths and velocity are in flow->solver. The first adds a force times a
   * cell's volume, and its curl then drives the vorticity. The second adds to d(strength)/dt. */
  vring_status (*add_forces)(vring_flow *flow, const vring_node_field *force);
  vring_status (*add_node_rates)(vring_flow *flow, const vring_node_field *rate);
  /* At each stage: adds to flow->rate, for the groups from vring_flow_first_moving on. */
  vring_status (*add_rates)(vring_flow *flow);
  /* After each step, before the elements are split or rezoned. The step was flow->latest_step long. */
  vring_status (*after_step)(vring_flow *flow);
  /* Then on a mesh, before the pruning: changes the solver's strengths. */
  vring_status (*change_nodes)(vring_flow *flow);
  /* Calls vring_flow_distrust if the grid is too coarse for the module. It may skip steps, but not the
   * last. */
  vring_status (*check_resolution)(vring_flow *flow, bool is_last);

  /* Questions from the rest of the solver. */

  /* Adds its own velocity at any points, at the stage's time, to the first columns of `velocities`. On a
   * mesh, that also moves the vorticity. */
  vring_status (*add_velocity)(const vring_flow *flow, const vring_table *points, vring_table *velocities);
  /* Widens the bounds to the region that it needs the mesh to cover. */
  void (*widen_bounds)(const vring_flow *flow, vring_bounds *bounds);
  /* Raises the speed and the length to its own, if those are larger. */
  void (*raise_scales)(const vring_flow *flow, vring_scales *scales);
  /* Whether the nodes should stay at rest, and not move with the freestream. */
  bool (*holds_mesh)(const vring_flow *flow);
  /* Whether the projection or damping that makes the vorticity solenoidal must be skipped now. */
  vring_status (*forbids_projection)(vring_flow *flow, bool *forbids);

  /* Output. */

  /* Once for the start and after each step, before its output; again if the caller changes the run then. */
  vring_status (*observe)(vring_flow *flow);
  vring_status (*diagnose)(vring_flow *flow, vring_record *row);
  vring_status (*write)(vring_flow *flow, vring_h5 *snapshot);
  /* A scalar for /grid: lays it over one of the solver's work spaces. Only one module may have one. */
  vring_status (*find_node_scalar)(vring_flow *flow, vring_node_field *scalar);
  const char *node_scalar_name;
  /* Describes the n-th group that `write` added to the snapshot, for ParaView. False past the last. */
  bool (*series)(const vring_flow *flow, int n, vring_series *series);
  const char *index_names; /* a regular expression for those .xmf files, without the suffix */
} vring_module;

/* Ends with NULL. modules/list.c defines it. */
extern const vring_module *const vring_modules[];

#endif
