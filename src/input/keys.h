/* The one table of input keys. It drives parsing, ranges, defaults, overrides, the resolved copy and
 * the check at a restart. A test holds docs/input.md to it. */
#ifndef VRING_INPUT_KEYS_H
#define VRING_INPUT_KEYS_H

#include "input/settings.h"

typedef enum {
  VRING_KEY_REAL,
  VRING_KEY_WHOLE,
  VRING_KEY_BOOLEAN,
  VRING_KEY_CHOICE,
  VRING_KEY_STRING,
  VRING_KEY_FILE,
  VRING_KEY_POINT,   /* a number for each dimension */
  VRING_KEY_LENGTHS, /* the same, where one may be 0; or one positive number for all */
  VRING_KEY_SPIN,    /* three numbers; in the plane one, which goes to the third */
  VRING_KEY_LIST,    /* of numbers */
  VRING_KEY_POINTS,  /* a list of points */
  VRING_KEY_TRIPLES,
  VRING_KEY_WAVES,
  VRING_KEY_COLUMNS /* of a data file */
} vring_key_type;

enum {
  VRING_KEY_REQUIRED = 1,
  VRING_KEY_MAY_CHANGE = 2 /* at a restart */
};

typedef struct {
  const char *name;
  vring_key_type type;
  unsigned elements; /* a bit for each kind that takes it */
  size_t offset;     /* in the settings, or in an item of a repeated table */
  double low, high;
  const char *fallback; /* as TOML */
  const char *const *choices;
  unsigned flags;
} vring_key;

typedef struct {
  const char *name;      /* "" for the top level */
  const vring_key *keys; /* ends with a NULL name */
  unsigned elements;
  bool optional;      /* its defaults and required keys apply only if the table is there */
  size_t offset;      /* repeated: of its VRING_MANY. Optional: of a `present` flag, or 0 */
  size_t item_size;   /* 0 unless repeated */
  int most;           /* items */
  bool may_be_single; /* repeated, but [name] stands for its first item */
} vring_key_table;

extern const vring_key_table vring_key_tables[]; /* ends with a NULL name */
extern const char *const vring_element_names[], *const vring_kernel_names[];

typedef struct {
  const vring_key_table *table; /* NULL if unknown */
  int index;                    /* in a repeated table, or -1 */
  const vring_key *key;         /* NULL for the table itself */
} vring_key_place;

vring_key_place vring_key_find(const char *dotted);
/* The same key of a repeated table's first item, if `dotted` is as in [cloud]; otherwise `dotted` itself. */
const char *vring_key_in_full(const char *dotted, vring_key_name *room);
/* The known key or table that is spelt most like `dotted`; empty unless it is a near miss. */
vring_key_name vring_key_nearest(const char *dotted);
/* Items of a repeated table; for another, 1. */
int vring_key_table_count(const vring_settings *settings, const vring_key_table *table);

#endif
