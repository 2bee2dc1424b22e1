/* Loops along lines of nodes, for the solver on the mesh.
 *
 * A line holds one component, and is padded with zeros to a multiple of VRING_LINE_PADDING. Every `count` is
 * such a multiple. A vector is three lines, of which a flow in the plane lacks some. */
#ifndef VRING_KERNELS_NODE_LOOPS_H
#define VRING_KERNELS_NODE_LOOPS_H

#include <stdbool.h>
#include <stdint.h>

enum { VRING_LINE_PADDING = 8 };
enum { VRING_STENCIL_REACH = 8, VRING_STENCIL_WIDTH = 2 * VRING_STENCIL_REACH + 1 };
enum { VRING_MOST_STENCILS = 3, VRING_LINES_AT_ONCE = 8 };

/* A central stencil. Weight n multiplies f[n] + f[-n], or f[n] - f[-n] if it is odd, and weight 0 f[0]. */
typedef struct {
  double weight[VRING_STENCIL_REACH + 1];
  bool is_odd;
} vring_central_stencil;

/* Sets `out` to the sum of some stencils along their lines `in`, or `adds` that. Those reach past both ends.
 */
typedef struct {
  const vring_central_stencil *stencil[VRING_MOST_STENCILS];
  const double *in[VRING_MOST_STENCILS];
  const double *origin[VRING_MOST_STENCILS]; /* of which `in` is a copy, for prefetching */
  double *out;
  int stencils, count;
  bool adds;
} vring_stencils_along;

/* Adds a stencil across lines to `out`. Line l of that is level with line l + VRING_STENCIL_REACH of `in`. */
typedef struct {
  const vring_central_stencil *stencil;
  const double *in[VRING_LINES_AT_ONCE + 2 * VRING_STENCIL_REACH];
  double *out[VRING_LINES_AT_ONCE];
  int count;
  int64_t in_ahead, out_ahead; /* from a line to that of a later task, for prefetching */
} vring_stencil_across;

/* A line with a node more at each end, and the four lines beside it. */
typedef struct {
  const double *centre, *beside[4];
} vring_star;

/* The strengths along a line, with each node's coordinate, and its share of a cell: 1, or 1/2 on a mirror,
 * or 0 in the padding. */
typedef struct {
  double *strength[3];
  const double *z, *share;
  int count;
} vring_strength_line;

/* Sums along a line, weighted by the shares. `size` is |strength|, and index 1 or 2 brings that power of z.
 */
typedef struct {
  double size[3], strength[3][3];               /* by power, and then by component */
  double squares, fourth_powers, eighth_powers; /* of size / unit */
  double largest_square;
} vring_line_sums;

/* The squares of the largest speeds, and the largest sum of the components' sizes. */
typedef struct {
  double helicity;                /* the sum of strength . (u + stream) */
  double induced2, total2;        /* of u and of u + stream, at the nodes that are kept */
  double relative2, relative_sum; /* of u + relative_stream, at all nodes */
} vring_line_speeds;

typedef struct {
  /* Each returns or sets what its type describes. */
  void (*along)(const vring_stencils_along *task);
  void (*across)(const vring_stencil_across *task);
  /* Sets flux = u x strength. If it `adds` that to a force there, it returns the sum of share u . force. It
   * `rounds` the flux as vring_round_to_narrow does. */
  double (*cross)(const vring_strength_line *line, double *const velocity[3], bool adds, bool rounds,
                  double *const flux[3]);
  void (*sum)(const vring_strength_line *line, double unit, vring_line_sums *sums);
  void (*find_speeds)(const vring_strength_line *line, double *const velocity[3], const double stream[3],
                      const double relative_stream[3], vring_line_speeds *speeds);
  void (*find_squares)(const vring_strength_line *line, double *squares);
  /* Clears the nodes at which no square of the star reaches `least2`, and returns how many it keeps. Sets the
   * powers 0 and 1 of `pruned`. It marks kept nodes as vring_node_is_kept describes. */
  int (*prune)(const vring_strength_line *line, const vring_star *squares, double least2,
               vring_line_sums *pruned);
  /* Replaces the vector by strength min(gain |vector|, most). */
  void (*weigh)(const vring_strength_line *line, double gain, double most, double *const vector[3]);
} vring_node_loops;

#endif
