/* A subgrid model that damps only the smallest scales of the mesh, after the regularised variational
 * multiscale model of Jeanmart and Winckelmans (2007):
 *
 *   d(omega)/dt = Laplacian F(nu_t F omega),   nu_t = coefficient h^2 |F omega|
 *
 * F = -h^2 Laplacian / 12 keeps the shortest waves, and hardly any of a smooth field. The model takes away the
 * energy nu_t |F omega|^2, and keeps the total vorticity and the impulse. Both functions are collective, work on
 * mesh->strength, and overwrite mesh->result. */
#ifndef VRING_MESH_SUBGRID_H
#define VRING_MESH_SUBGRID_H

#include "mesh/mesh.h"

/* Lets it act for a time, as one explicit step. Where that would overshoot, it acts less. */
vring_status vring_subgrid_apply(vring_mesh *mesh, double coefficient, double duration);

/* The energy that it takes in a unit of time, from the flow's side of any mirrors. */
vring_status vring_subgrid_dissipation(vring_mesh *mesh, double coefficient, double *dissipation);

#endif
