/* The columns of diagnostics for filaments. Both are collective, and need the present rate. */
#ifndef VRING_ELEMENTS_FILAMENTS_DIAGNOSTICS_H
#define VRING_ELEMENTS_FILAMENTS_DIAGNOSTICS_H

#include "elements/flow.h"

/* Energy, impulse, length and the section. */
vring_status vring_filaments_diagnose(vring_flow *flow, vring_record *row);
/* The counts, and the helicity. */
vring_status vring_filaments_diagnose_topology(vring_flow *flow, vring_record *row);

#endif
