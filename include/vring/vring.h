/* The whole public interface. docs/api.md shows how to use it. */
#ifndef VRING_VRING_H
#define VRING_VRING_H

#include "vring/case.h"
#include "vring/host.h"
#include "vring/run.h"
#include "vring/status.h"
#include "vring/steer.h"
#include "vring/velocity.h"

#endif
