/* The Biot-Savart sum: the velocity, or another quantity, that sources induce at targets. This is the one
 * entry to all methods, and it chooses among them. */
#ifndef VRING_VELOCITY_FIELD_H
#define VRING_VELOCITY_FIELD_H

#include "mesh/solver/solver.h"
#include "velocity/ewald/ewald.h"
#include "velocity/multipole/multipole.h"

typedef enum { VRING_METHOD_AUTO, VRING_METHOD_DIRECT, VRING_METHOD_FMM, VRING_METHOD_MESH } vring_method;
extern const char *const vring_method_names[]; /* ends with NULL */

typedef enum { VRING_DEVICE_CPU, VRING_DEVICE_GPU } vring_device;

typedef struct {
  vring_kernel_shape kernel;
  vring_method method;
  vring_device device;   /* that sums the pairs; a GPU takes only 3D kernels */
  bool has_single_ring;  /* the ring pass on that GPU may be in single precision, to the tolerance */
  bool is_for_elsewhere; /* the case is only judged for another machine, so no GPU is opened here */
  double tolerance;
  vring_domain domain;
  double reach;    /* domain.reach; 0 to sum all periodic images */
  double spacing;  /* of the grid, which divides the periods exactly; 0 if there is none */
  bool suits_mesh; /* it may run on the mesh, which needs no kernel */
} vring_field_settings;

typedef struct {
  vring_comm *comm;
  vring_field_settings settings;
  vring_kernel kernel;
  const vring_simd *simd;
  struct vring_gpu *gpu;     /* owned; NULL on the processor */
  vring_multipole multipole; /* these two are made on first use */
  vring_ewald ewald;
  vring_solver *solver;          /* set while particles or blobs run on a mesh; not owned */
  vring_survey plan;             /* see vring_field_plan; its count is 0 if there is none */
  vring_quantity stage_quantity; /* what the stages of the planned step compute */
  bool plan_has_bounds;          /* the caller sets this while no point has left plan's box */
  int64_t *polyline_rows;        /* each rank's count, during a step; in `memory` */
  vring_scratch memory;
  bool serves_fast_run; /* the run uses fmm, so its small sums avoid the ring pass */
} vring_field;

#define FIELD(name) RELEASED_BY(vring_field_free) vring_field name = {0}

/* Not collective. Keeps `comm`. Free the field even if this fails. */
vring_status vring_field_create(vring_comm *comm, const vring_field_settings *settings, vring_field *field);
void vring_field_set_freestream(vring_field *field, const double stream[3]);
/* Frees the trees, operators and meshes that are kept between sums. */
void vring_field_free_caches(vring_field *field);
void vring_field_free(vring_field *field);

/* "cpu", or the GPU's own name. */
const char *vring_field_device_name(const vring_field *field);
/* Whether it has a GPU, but its sums so far were Ewald's with no short range. */
bool vring_field_gpu_is_idle(const vring_field *field);

/* Whether a sum by kernel needs Ewald's method, as it does with endless images. */
bool vring_field_needs_ewald(const vring_field_settings *settings);

/* Why `method` cannot serve these settings, as the end of a sentence; NULL if it can. */
const char *vring_field_obstacle(const vring_field_settings *settings, vring_method method);

/* The method for sums of this size. It depends on nothing else, so a restart repeats it. */
vring_method vring_field_method(const vring_field *field, int64_t sources, int64_t targets);

/* Asks for a new load balance when the multipole method next builds a tree. Call it on all ranks. */
static inline void vring_field_repartition(vring_field *field) {
  field->multipole.of_elements.is_due = field->multipole.of_others.is_due = true;
}

/* Collective. Replaces `results` by a row for each target. pair_sum.h describes the rows, which are counted.
 * They include the sources' images, and a velocity includes the freestream. */
vring_status vring_field_evaluate(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                  const vring_table *targets, vring_table *results);
vring_status vring_field_evaluate_by(vring_field *field, vring_method method, vring_quantity quantity,
                                     const vring_table *sources, const vring_table *targets,
                                     vring_table *results);

/* The stages of a step share a plan: a survey of the elements, from which the tree or the mesh is sized.
 * It is made before the first sum, while the elements are in their global order. The results then do not
 * depend on which rank holds an element, so each can move to the rank that owns its part of space. */

/* Collective. Makes a plan for that quantity, if the method has a use for one. */
vring_status vring_field_plan(vring_field *field, vring_method method, vring_quantity quantity,
                              const vring_table *elements, const vring_table *tracers);
void vring_field_drop_plan(vring_field *field);
/* Whether the plan assigns the elements to owners in space. */
bool vring_field_has_owners(const vring_field *field, vring_method method);
/* Collective. Sets the rank that owns each element. */
vring_status vring_field_owners(vring_field *field, vring_method method, const vring_table *elements,
                                int *owners);
/* Collective. As vring_field_evaluate_by, where both the sources and the targets come from the planned
 * elements. */
vring_status vring_field_evaluate_at_elements(vring_field *field, vring_method method,
                                              vring_quantity quantity, const vring_table *sources,
                                              const vring_table *targets, vring_table *results);

/* Whether the ring pass can take the sources of that method as polylines; see segment.h. */
bool vring_field_takes_polylines(const vring_field *field, vring_method method);
/* Collective. As vring_field_evaluate, for their velocity. Within a step, only their points may change after
 * its `first_stage`. */
vring_status vring_field_velocity_of_polylines(vring_field *field, const vring_table *polylines,
                                               bool first_stage, const vring_table *targets,
                                               vring_table *velocity);

/* Adds the freestream to the first columns of each row. */
void vring_field_add_freestream(const vring_field *field, vring_table *velocity);

/* Collective. The relative L2 error of `results` at about `count` of the targets, against the direct sum or,
 * where that does not apply, this field's own method. Rows may have more columns than are needed. */
vring_status vring_field_sample_error(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                      const vring_table *targets, const vring_table *results, int count,
                                      double *error);

#endif
