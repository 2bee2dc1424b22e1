/* A checked case, with its defaults filled in. docs/input.md describes each key.
 * A number that is optional and has no default is 0 when it is absent. */
#ifndef VRING_INPUT_SETTINGS_H
#define VRING_INPUT_SETTINGS_H

#include <stdint.h>

#include "base/scratch.h"
#include "input/case.h"
#include "input/data/request.h"
#include "input/waves.h"
#include "parallel/files/files.h"
#include "velocity/field.h"

typedef enum { VRING_FILAMENTS, VRING_PARTICLES, VRING_BLOBS, VRING_SHEET } vring_elements;
typedef enum { VRING_EULER, VRING_RK4, VRING_RK45 } vring_scheme;
typedef enum { VRING_LINEAR, VRING_CUBIC } vring_interpolation;
typedef enum { VRING_UNIFORM_CORE, VRING_GAUSSIAN_CORE } vring_profile;
typedef enum { VRING_DISK, VRING_SQUARE, VRING_GAUSSIAN_PATCH } vring_patch_shape;
typedef enum {
  VRING_REZONE_NONE,
  VRING_REZONE_SAME_GRID,
  VRING_REZONE_FINE_GRID,
  VRING_REZONE_INTERPOLATE
} vring_rezone_method;

typedef enum { VRING_ABOVE, VRING_BELOW } vring_side;
typedef enum { VRING_DOUBLE, VRING_SINGLE } vring_precision;

typedef struct {
  const double *values;
  int count; /* of rows, or of numbers in a flat list */
} vring_list;

/* The cross-section of a ring, a line or a curve. */
typedef struct {
  double radius, circulation;
  vring_profile profile;
  int64_t filaments;
} vring_core;

/* Random waves. */
typedef struct {
  double amplitude; /* the root-mean-square displacement */
  int64_t highest_mode, seed;
} vring_noise;

typedef struct {
  double center[3], axis[3], start[3]; /* the directions are unit and at right angles */
  double radius;
  double swirl; /* the peak speed along the core */
  vring_core core;
  vring_noise noise;
  vring_waves waves;
  int64_t points;
} vring_ring;

typedef struct {
  int axis;
  double point[3];
  vring_core core;
  vring_noise noise;
  vring_waves waves;
  int64_t points;
} vring_line;

typedef struct {
  double center[3], axis[3]; /* the axis is a unit vector */
  double radius, speed;
} vring_hill;

typedef struct {
  vring_patch_shape shape;
  double center[3], power, amplitude;
  double circulation;     /* if given; `amplitude` then follows from it */
  double radius;          /* as written; `radii` has the result */
  double radii[3], angle; /* along the patch's own two axes, which are turned so far from x and y */
} vring_patch;

static inline double vring_patch_least_radius(const vring_patch *patch) {
  return patch->radii[patch->radii[1] < patch->radii[0]];
}

typedef struct {
  int axis;
  double at;
  vring_side side; /* of the flow */
} vring_mirror;

typedef struct {
  const char *file;
  vring_column_list columns;
  double time;
  vring_core core;
  double shift[3]; /* whole periods */
} vring_curve;

typedef struct {
  const char *file;
  vring_data_field field; /* if given */
  vring_column_list columns, mask, ignored;
  double time, core_radius;
  bool converts_units;
} vring_cloud_file;

typedef struct {
  bool present;
  double normal[3], across[3], point[3]; /* the directions are unit and at right angles */
} vring_section;

typedef struct {
  bool present;
  int64_t max_segments, min_bins, skip_steps;
  double stretch_ratio, scale_ratio;
} vring_cascade;

/* The tables of an array such as [[ring]]. */
#define VRING_MANY(type) \
  struct {               \
    type *items;         \
    int count;           \
  }

typedef VRING_MANY(void) vring_items;

enum { VRING_MOST_MODULES = 32 };

typedef struct {
  vring_case source;       /* the entries, with defaults added and file names made absolute */
  vring_entries checksums; /* of the files that it names, on rank 0 */
  vring_scratch memory;
  vring_space space;
  int dimension;
  bool has_overrides;  /* --set has changed the input file's case */
  bool takes_elements; /* the library's caller gives the initial elements */

  vring_elements elements;
  double viscosity, spacing;
  double resolution; /* it is applied to the other members, but not to the entries of `source` */
  vring_field_settings field;
  double periods[3]; /* this and `mirrors` as given; see field.domain for the result */
  VRING_MANY(vring_mirror) mirrors;
  const char *stream_file; /* NULL if there is none; modules/stream reads it */
  struct {
    int name;
    int64_t order;
    vring_list knots;
  } kernel; /* as written; field.kernel has the result */
  struct {
    double step, end, tolerance, max_move, wall_minutes;
    double duration; /* what time.steps of the given step cover; 0 unless both are given */
    int64_t steps, max_steps;
    bool by_steps, guard;
    bool step_is_option; /* it came from -ts_dt */
    const char *petsc_options;
    vring_scheme integrator;
  } time;
  struct {
    double max_length, min_length; /* max_length is infinite with no splitting */
    vring_interpolation interpolation;
  } refine;
  struct {
    bool present;
    double distance;
  } reconnect;
  struct {
    vring_rezone_method method;
    double trigger, prune;
    int64_t every;
  } rezone;
  vring_section section;
  struct {
    int64_t every, diagnostics_every;
    double interval, diagnostics_interval;
    vring_list times;        /* rising */
    bool has_automatic_rows; /* no key says when to write diagnostics */
    bool files, grid, pressure;
  } output;
  struct {
    int64_t every;
    double minutes;
  } checkpoint;

  VRING_MANY(vring_ring) rings;
  VRING_MANY(vring_line) lines;
  VRING_MANY(vring_hill) hills;
  VRING_MANY(vring_patch) patches;
  VRING_MANY(vring_curve) curves;
  VRING_MANY(vring_cloud_file) clouds;
  struct {
    const char *file;
    vring_column_list columns;
    int64_t seed;
  } isotropic;
  struct {
    bool present;
    int64_t lines, points;
    vring_list seeds;
    double circulation;
  } taylor_green;
  struct {
    int64_t points;
    vring_list modes;
    double filter;
    vring_precision precision;
  } sheet;
  const char *resume_file;
  struct {
    vring_text toml; /* the case that the snapshot holds; may be empty */
    double time;
    bool has_same_section;
    vring_kernel_shape kernel; /* of its filaments; a delta of 0 if unknown */
  } resumed;
  vring_cascade cascade;

  vring_items module_items[VRING_MOST_MODULES]; /* see vring_settings_items */
} vring_settings;

static inline bool vring_settings_give_vorticity(const vring_settings *settings) {
  return settings->rings.count + settings->lines.count + settings->curves.count + settings->hills.count +
                 settings->patches.count + settings->clouds.count >
             0 ||
         settings->taylor_green.present || settings->isotropic.file || settings->resume_file ||
         settings->elements == VRING_SHEET;
}

void vring_settings_free(vring_settings *settings);

/* Whether the user gave this key or table, in the file or as an override. */
bool vring_settings_given(const vring_settings *settings, const char *key);
/* Whether a key of true or false is true. */
bool vring_settings_is_true(const vring_settings *settings, const char *key);
/* Leaves a key's default out of input.toml, where stating it would change the case. */
void vring_settings_imply(vring_settings *settings, const char *key);

/* Such as "ring.2.axis". */
typedef struct {
  char text[96];
} vring_key_name;
vring_key_name vring_key_of(const char *table, int index, const char *member);

#endif
