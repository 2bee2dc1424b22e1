/* How many elements fit in memory. Whoever makes elements asks here first. */
#ifndef VRING_ELEMENTS_BUDGET_H
#define VRING_ELEMENTS_BUDGET_H

#include "input/settings.h"

/* Keeps a rank's state within PETSc's 32-bit indices and MPI's 32-bit counts. */
#define VRING_MOST_ELEMENTS_PER_RANK 1e8

typedef struct {
  const vring_settings *settings;
  double bytes_each;
  double memory;  /* that all ranks may use */
  double most;    /* elements */
  bool under_way; /* the run has started, so that too many is a failure and no longer bad input */
} vring_budget;

/* Collective. */
vring_status vring_budget_create(const vring_team *team, const vring_settings *settings, double bytes_each,
                                 vring_budget *budget);
/* Refuses a `count` that does not fit, in the name of `key`. */
vring_status vring_budget_admit(const vring_budget *budget, double count, const char *key);

#endif
