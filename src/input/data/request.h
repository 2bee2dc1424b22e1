/* What a run asks of a data file, and the roles that its columns can have. */
#ifndef VRING_INPUT_DATA_REQUEST_H
#define VRING_INPUT_DATA_REQUEST_H

#include "base/text.h"
#include "input/data/fields.h"

enum { VRING_MOST_COLUMNS = 7 };

typedef enum { VRING_STRENGTHS, VRING_VORTICITIES, VRING_VELOCITIES, VRING_DATA_FIELDS } vring_data_field;
extern const char *const vring_field_names[]; /* ends with NULL */

/* The user's list. Each has a name, or else a number from 1. */
typedef struct {
  vring_span name[VRING_MOST_COLUMNS];
  int number[VRING_MOST_COLUMNS];
  int count;
} vring_column_list;

typedef enum {
  VRING_READ_POINTS,
  VRING_READ_CURVES,
  VRING_READ_CLOUD,
  VRING_READ_OUTLINE,
  VRING_READ_SPECTRUM,
  VRING_READ_PATH,  /* a time, a displacement and a turn */
  VRING_READ_STREAM /* a time and a velocity */
} vring_data_purpose;

typedef struct {
  const char *path;
  vring_data_purpose purpose;
  int dimension;    /* for a spectrum or a series in time, all its columns */
  bool knows_field; /* of a cloud */
  vring_data_field field;
  vring_column_list columns, mask, ignored;
  bool knows_time;
  double time;
  bool keeps_units; /* as they are written */
} vring_data_request;

static inline bool vring_request_has_loops(const vring_data_request *request) {
  return request->purpose == VRING_READ_CURVES || request->purpose == VRING_READ_OUTLINE;
}

static inline bool vring_request_is_series(const vring_data_request *request) {
  return request->purpose == VRING_READ_PATH || request->purpose == VRING_READ_STREAM;
}

/* What a column is for: one of these, or the index of a coordinate or, after those, of a value. */
enum {
  VRING_ROLE_NONE = -1,
  VRING_ROLE_MASK = VRING_MOST_COLUMNS, /* the vector is bad unless this is 0 */
  VRING_ROLE_VALIDITY,                  /* it is bad unless this is positive */
  VRING_ROLE_LABEL,                     /* of a curve */
  VRING_ROLE_TIME,
  VRING_ROLE_GHOST, /* VTK's bits: 1 for a copy of another piece's point, and 2 for a hidden one */
  VRING_ROLES
};

int vring_field_components(int dimension, vring_data_field field);

#endif
