/* The inside of a vring_case. */
#ifndef VRING_INPUT_CASE_H
#define VRING_INPUT_CASE_H

#include "base/text.h"
#include "input/entries.h"
#include "vring/case.h"

struct vring_case {
  vring_text name;      /* the input's path */
  vring_text directory; /* the working one when the case was made; empty if that was gone */
  vring_entries entries;
};

#endif
