/* The fast multipole method, for unbounded flows, those beside mirrors, and the periodic sheet.
 * docs/methods.md describes it. */
#ifndef VRING_VELOCITY_MULTIPOLE_MULTIPOLE_H
#define VRING_VELOCITY_MULTIPOLE_MULTIPOLE_H

#include "kernels/pair_sum.h"
#include "parallel/survey.h"
#include "velocity/multipole/halo.h"
#include "velocity/multipole/migration.h"

/* A tree, with its lists of pairs and the orders for its halo. */
typedef struct {
  vring_pair_sum sum;
  vring_tree tree; /* its communicator is NULL if there is none */
  vring_walk walk;
  vring_halo_orders orders;
} vring_interactions;

typedef struct {
  vring_comm *comm;
  const vring_kernel *kernel;
  struct vring_gpu *gpu; /* for the near field; may be NULL */
  vring_domain domain;   /* above its mirrors */
  /* These save time, and change no bit of a result. */
  vring_operators *operators;
  vring_partition of_elements, of_others; /* for the sums with a plan, and those without */
  vring_scratch memory;

  vring_interactions of_step; /* from the step's first stage */
} vring_multipole;

/* The points in a leaf at which the near and the far field cost the same. */
double vring_multipole_leaf_size(const vring_kernel_shape *kernel, double tolerance, vring_quantity quantity,
                                 bool is_on_gpu);
/* The pairs for each point above which `auto` takes this method. It must not depend on the machine or the
 * ranks, or the result would. */
double vring_multipole_worthwhile_pairs(const vring_kernel_shape *kernel, double tolerance, bool is_on_gpu);

/* Not collective. Keeps `comm`, `kernel` and `gpu`. Free it even if this fails. */
vring_status vring_multipole_create(vring_comm *comm, struct vring_gpu *gpu, const vring_kernel *kernel,
                                    const vring_domain *domain, double tolerance, vring_multipole *multipole);
void vring_multipole_free(vring_multipole *multipole);

/* A `plan` is a survey of elements at the start of their step. */

/* Call this for each new plan. */
void vring_multipole_end_step(vring_multipole *multipole);

/* Collective. The rank that will sum at each of the elements, or at least at most of them. */
vring_status vring_multipole_owners(vring_multipole *multipole, const vring_survey *plan,
                                    const vring_table *elements, int *owners);

/* What to sum. With a plan, the tables need know only their totals. */
typedef struct {
  const vring_simd *simd;
  vring_quantity quantity;  /* not the vorticity or the bump */
  const vring_survey *plan; /* may be NULL */
  bool plan_has_bounds;     /* that hold all of these points */
  bool is_stage;            /* of the planned step, and so shares its tree with the others */
} vring_multipole_task;

/* Collective. As vring_ring_pass, to the tolerance, for counted tables. */
vring_status vring_multipole_sum(vring_multipole *multipole, const vring_multipole_task *task,
                                 const vring_table *sources, const vring_table *targets,
                                 vring_table *results);

#endif
