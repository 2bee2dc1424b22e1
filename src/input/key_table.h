/* How a key, and a table of keys, are described. */
#ifndef VRING_INPUT_KEY_TABLE_H
#define VRING_INPUT_KEY_TABLE_H

#include <stdbool.h>
#include <stddef.h>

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
  VRING_KEY_HEAVE,  /* rows of a point, a frequency and a phase */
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
  const char *meaning; /* for --keys */
  unsigned flags;
  int resolution_power; /* the settings hold the value times this power of `resolution` */
  bool keeps_one;       /* but a value of 1 stays */
} vring_key;

/* The keys of the core are members of vring_settings. Those of a module fill a struct of its own, or one for
 * each item of a repeated table. */
typedef struct {
  const char *name;      /* "" for the top level */
  const vring_key *keys; /* ends with a NULL name */
  unsigned elements;
  bool optional; /* its defaults and required keys apply only if the table is there */
  size_t offset; /* in the core: of a repeated table's VRING_MANY, or of an optional one's `present` flag, or
                    0 */
  size_t item_size;     /* of that struct, for a module's table or a repeated one */
  int most;             /* items of a repeated table, such as [[ring]]; 0 for any other */
  bool may_be_single;   /* repeated, but [name] stands for its first item */
  bool is_in_snapshots; /* it gives the elements their meaning, so a snapshot records it */
} vring_key_table;

#endif
