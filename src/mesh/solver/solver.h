/* The state of the solver on the mesh: the vorticity at the nodes of a box. step.c has its equation.
 *
 * A node holds a strength, which is the vorticity times a whole cell's volume. Vectors are on the mesh's axes
 * (mesh/grid/plane.h), unless a comment says that they are on the flow's. */
#ifndef VRING_MESH_SOLVER_SOLVER_H
#define VRING_MESH_SOLVER_SOLVER_H

#include "mesh/mesh.h"

/* How the modules act on the mesh; see elements/flow/module.h. All but `find_bounds` are collective. */
typedef struct {
  void *context;
  vring_status (*complete_velocity)(void *context); /* uses the induced velocity, and then adds any other */
  vring_status (*add_forces)(void *context, const vring_node_field *force); /* NULL if there are none */
  vring_status (*add_rates)(void *context, const vring_node_field *rate);
  vring_status (*change_strengths)(void *context);
  vring_bounds (*find_bounds)(const void *context); /* that the box must hold beside the vorticity */
  bool keeps_velocity;                              /* that of the last stage is needed after the step */
} vring_solver_terms;

/* Sums over the nodes, on the flow's axes. `size` is |strength|, and r is the distance from some centre. */
typedef struct {
  double size, arm[3], arm2;                    /* of size times 1, r and r^2 */
  double strength[3], moment[3];                /* of the strength, and of r x strength */
  double polar;                                 /* in the plane, of r^2 times the strength */
  double squares, fourth_powers, eighth_powers; /* of size / solver->unit */
  double peak;                                  /* the largest size, which is no sum */
} vring_moments;

/* Of the state at the start of a step. */
typedef struct {
  vring_moments moments; /* about the origin */
  vring_parseval_sums integrals;
  double helicity;
  double max_speed, max_induced_speed; /* at the nodes that are kept, with the freestream and without */
  double speed_past_mesh, cfl_speed;   /* the largest |u|, and |u_x| + |u_y| + |u_z|, relative to the nodes */
} vring_solver_measures;

typedef struct {
  vring_node_field field;
  vring_scratch memory;
} vring_owned_field;

typedef struct {
  vring_comm *comm;
  const vring_simd *simd;
  const vring_domain *domain; /* on the flow's axes */
  double viscosity, filter_strength;
  bool has_walls;   /* which need a stronger filter */
  double tolerance; /* of the velocity, which may allow single precision */
  vring_solver_terms terms;
  double memory;      /* bytes that it may take, on all ranks together */
  int stepper_copies; /* of the state, which count among those */

  struct {
    int64_t first[3], nodes[3]; /* of the box, which depends on the run's history */
  } checkpointed;
  vring_grid grid;
  vring_owned_field strength; /* followed by `spare` doubles, for the rest of the integrator's state */
  int64_t spare;
  int64_t kept; /* nodes on this rank that pruning has kept */

  /* Within a step. */
  double unit;                       /* a power of 2 near the largest strength */
  double frame[3];                   /* the nodes' own velocity */
  double drift[3];                   /* how far that has taken them from the lattice */
  vring_node_field stage;            /* the strengths that `velocity` belongs to */
  vring_owned_field velocity;        /* without the freestream */
  vring_owned_field work[2];         /* see vring_solver_work_field */
  vring_parseval_sums own_integrals; /* this rank's, at that stage */
  double energy_change;              /* that the stages' terms account for; this rank's until the step ends */
  vring_solver_measures measures;

  /* Made on first use: Poisson solvers, with fields for transfers to and from points. */
  vring_mesh mesh, wide_mesh;
} vring_solver;

/* Pruning sets the nodes that it drops to +0, and makes sure that the others are not all +0. So a kept node
 * with no vorticity has a -0, and the field itself tells which nodes are elements. */
static inline bool vring_node_is_kept(double *const line[3], int z) {
  return line[1][z] != 0 || signbit(line[1][z]) || (line[0] && (line[0][z] != 0 || line[2][z] != 0));
}

/* Nothing here is collective. */

void vring_solver_free(vring_solver *solver);
/* Frees what it can make again, but for the velocity. */
void vring_solver_free_caches(vring_solver *solver);

/* The memory for a box of that shape, on so many ranks together. */
double vring_solver_bytes(const vring_solver *solver, const vring_grid_shape *shape, int ranks);
/* Fails, with what to change, if a box of that shape is past the limits. */
vring_status vring_solver_admit(const vring_solver *solver, const vring_grid_shape *shape);

/* Replaces `owned` by zeros on the grid, followed by `spare` doubles. */
vring_status vring_owned_field_create(const vring_grid *grid, vring_symmetry symmetry, int64_t spare,
                                      vring_owned_field *owned);
void vring_owned_field_free(vring_owned_field *owned);

/* Lays a field of any symmetry over one of the solver's work spaces, whose values are not set. The first
 * holds the forces and the flux during a stage. */
typedef enum { VRING_FLUX_SPACE, VRING_OTHER_SPACE } vring_work_space;
vring_status vring_solver_work_field(vring_solver *solver, vring_work_space space, vring_symmetry symmetry,
                                     vring_node_field *field);

/* Makes `mesh`, which is one of the solver's two, that of the shape. */
vring_status vring_solver_fit_mesh(const vring_solver *solver, const vring_grid_shape *shape,
                                   vring_mesh *mesh);

/* The grid that the solver takes for a shape. */
vring_grid vring_solver_grid_of(const vring_solver *solver, const vring_grid_shape *shape);

#endif
