/* The keys and the state of the module for [[body]]. */
#ifndef VRING_MODULES_BODIES_STATE_H
#define VRING_MODULES_BODIES_STATE_H

#include "base/spline.h"
#include "elements/flow/hooks.h"
#include "geometry/contact.h"
#include "geometry/wetted.h"
#include "modules/bodies/forcing/immersed_boundary.h"
#include "vring/steer.h"

enum { VRING_MOST_BODIES = 100 };

typedef enum { VRING_SPHERE, VRING_BOX } vring_body_shape;

/* In the plane, `axis` and `spin` are along z. */
typedef struct {
  const char *file; /* NULL for a shape */
  vring_body_shape shape;
  double radius, size[3], scale;
  double center[3], axis[3], angle; /* it is turned so far about that unit vector, and then moved there */
  double velocity[3], spin[3];
  vring_list heave, pitch; /* rows of an amplitude, a frequency and a phase */
  const char *path;        /* NULL if it has none */
} vring_body;

/* What snapshots show of a body. */
typedef struct {
  double body;
  vring_facet facet; /* from its centre, at its reference */
} vring_face;

/* A displacement, and a turn about a vector by its length. */
typedef struct {
  double shift[3], turn[3];
} vring_offset;

/* What a checkpoint holds of a body's motion. */
typedef struct {
  vring_placement reference; /* its centre then, and the turn from its shape or its file */
  vring_placement given;     /* what its keys gave for that time */
  vring_offset driven;       /* the latest value of the caller's function */
  double is_driven;          /* in the latest step */
  double is_joined;          /* to another body, which hides a part of its surface */

  /* After the latest step. The accelerations are the means over it. */
  vring_kinematics state;
  vring_rotation orientation;

  /* Of its fastest point while it is driven, so far. */
  double top_speed, top_acceleration, distance, farthest;
} vring_body_record;

/* What moves a body, beside its keys. */
typedef struct {
  const vring_flow *flow;
  int body;
  vring_spline path;           /* no knots if it has none */
  vring_body_motion *function; /* the caller's, or NULL */
  void *context;
  bool is_set; /* the caller has said how it goes on, since the start or the restart */
} vring_drive;

/* Vectors are on the mesh's axes; see mesh/grid/plane.h. */
typedef struct {
  int count;
  vring_motion motions[VRING_MOST_BODIES];
  vring_drive drives[VRING_MOST_BODIES];
  vring_solid_measures measures[VRING_MOST_BODIES];
  vring_fine_features features[VRING_MOST_BODIES]; /* only at the start */
  struct {
    double time;
    int body;
    int obstacle; /* 2 axis + end for a mirror; 6 + its index for an outflow */
  } first_plane;  /* that a body will reach */
  vring_contact_ahead contact;
  vring_scene scene; /* on rank 0, while there are contacts to look for */
  struct {
    int body; /* 1 more than the one whose function has failed on this rank, or 0 */
    int code;
    double time;
  } failure;

  vring_table markers; /* of vring_marker, in equal blocks */
  vring_table faces;   /* of vring_face, likewise */
  vring_table paths;   /* rows of a body, a time and a vring_offset, likewise */
  vring_table records; /* of vring_body_record; every rank has all */
  vring_table resumed; /* from the snapshot, until the start: see pose.h */
  vring_mesh mesh;     /* round the bodies alone */

  struct {
    int64_t degree;   /* of the polynomial in impulses.h */
    double duration;  /* of the latest vring_correction */
    int64_t rounds;   /* of corrections, since the latest impulsive start */
    bool has_slipped; /* and the user was warned of that */
  } checkpointed;
} vring_bodies;

typedef VRING_MANY(vring_body) vring_body_list;

extern const vring_module vring_bodies_module;

static inline vring_body_list vring_body_tables(const vring_settings *settings) {
  const vring_items tables = vring_settings_items(settings, &vring_bodies_module.keys);
  return (vring_body_list){tables.items, tables.count};
}

static inline vring_bodies *vring_bodies_of(const vring_flow *flow) {
  return vring_module_state(flow, &vring_bodies_module);
}

static inline vring_body_record *vring_body_record_of(const vring_flow *flow, int body) {
  return (vring_body_record *)vring_row(&vring_bodies_of(flow)->records, body);
}

/* The bodies as they are between steps. The second is in those `states` at another time. Both keep `states`.
 */
vring_boundary vring_bodies_now(const vring_flow *flow, vring_kinematics states[VRING_MOST_BODIES]);
vring_boundary vring_bodies_in(const vring_flow *flow, double time, const vring_kinematics *states);

/* The most that an unsteady motion adds to the speed of a body's points. */
double vring_body_unsteady_speed(const vring_motion *motion);
/* About the speed of a body's fastest point, relative to the freestream. */
double vring_body_speed(const vring_flow *flow, int body);

#endif
