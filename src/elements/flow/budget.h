/* How many elements fit in memory. Whoever makes elements asks here first. */
#ifndef VRING_ELEMENTS_FLOW_BUDGET_H
#define VRING_ELEMENTS_FLOW_BUDGET_H

#include "input/settings.h"

/* The share of the memory that a run may use. The rest is for the system and the libraries. */
#define VRING_USABLE_SHARE 0.8

typedef struct {
  const vring_settings *settings;
  int ranks;
  double bytes_each;
  double stepper_bytes; /* of those, what the integrator adds to the kind's own figure */
  double ts_bytes;      /* the same by kernel, whether or not the run is on a mesh now */
  double memory;        /* that all ranks may use */
  double most;          /* elements */
  bool under_way;       /* the run has started, so that too many is a failure and no longer bad input */
} vring_budget;

/* Collective. */
vring_status vring_budget_create(vring_comm *comm, const vring_settings *settings, double bytes_each,
                                 vring_budget *budget);
/* Changes the bytes of an element. */
void vring_budget_price(vring_budget *budget, double bytes_each);
/* Refuses a `count` that does not fit, in the name of `key`. */
vring_status vring_budget_admit(const vring_budget *budget, double count, const char *key);

#endif
