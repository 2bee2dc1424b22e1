#include "velocity/multipole/halo.h"

#include "kernels/series.h"

/* What other ranks learn of a box. A rank sends those at the start of its branches, then all below. */
typedef struct {
  int32_t sources, children;
} outline;

typedef struct {
  int32_t box;    /* by its owner's index */
  int16_t degree; /* of the moments; negative for none */
  bool points;
} order;

static void add_outline(const vring_box *box, vring_table *outlines) {
  const outline shape = {.sources = (int32_t)box->sources, .children = box->children};
  vring_table_push(outlines, &shape, sizeof shape);
}

static void graft_rank(vring_tree *tree, int rank, const outline *outlines, int64_t count) {
  const int32_t *branches = tree->branches + tree->first_branch[rank];
  const int32_t branch_count = tree->first_branch[rank + 1] - tree->first_branch[rank];
  tree->renumbering[rank] = tree->top_count - (int32_t)tree->boxes.count;
  for (int64_t i = 0; i < count; i++) {
    vring_box *box = vring_box_at(tree, i < branch_count ? branches[i] : (int32_t)tree->boxes.count++);
    if (i >= branch_count)
      *box = (vring_box){.owner = rank, .first_rank = rank, .last_rank = rank, .needed_degree = -1};
    box->sources = outlines[i].sources;
    box->divides = outlines[i].children != 0;
    box->children = box->divides ? outlines[i].children - tree->renumbering[rank] : 0;
  }
}

vring_status vring_halo_graft(vring_exchange *partners, vring_tree *tree) {
  const int rank = tree->team->rank;
  TABLE(outlines);
  outlines.width = WIDTH_OF(outline);
  for (int32_t b = tree->first_branch[rank]; b < tree->first_branch[rank + 1]; b++)
    add_outline(vring_box_at(tree, tree->branches[b]), &outlines);
  for (int32_t b = tree->top_count; b < tree->own_end; b++) add_outline(vring_box_at(tree, b), &outlines);
  TRY(vring_table_status(&outlines));
  TRY(vring_exchange_fetch(partners, &outlines, &outlines));

  vring_table_reserve(&tree->boxes, tree->boxes.count + outlines.count);
  TRY(vring_table_status(&tree->boxes));
  for (int p = 0; p < partners->in.count; p++) {
    const vring_message *message = &partners->in.items[p];
    graft_rank(tree, message->rank, (const outline *)vring_row(&outlines, message->start), message->count);
  }
  return VRING_OK;
}

/* The doubles that a box's moments take. */
static int64_t packed_size(const vring_tree *tree, const vring_halo *halo, int degree) {
  const int64_t count =
      degree < 0 ? 0 : halo->components * vring_series_length(tree->frame.dimension, degree);
  return halo->single ? (count + 1) / 2 : count;
}

static order order_of(const vring_tree *tree, int32_t index) {
  const vring_box *box = vring_box_at(tree, index);
  return (order){.box = index < tree->top_count ? index : index + tree->renumbering[box->owner],
                 .degree = box->needed_degree,
                 .points = box->needs_points && !box->divides};
}

static bool is_empty(order wanted) { return wanted.degree < 0 && !wanted.points; }

/* Lists the orders by rank, and counts what each rank will send. */
static vring_status list_orders(const vring_tree *tree, vring_halo *halo, vring_table *orders) {
  const int ranks = tree->team->size;
  int64_t *counts = halo->exchange.counts;
  int64_t *next = NEW(&halo->exchange.memory, int64_t, ranks + 1);
  TRY(vring_scratch_status(&halo->exchange.memory));
  for (int32_t b = 0; b < tree->boxes.count; b++)
    if (!is_empty(order_of(tree, b))) counts[vring_box_at(tree, b)->owner]++;
  for (int r = 0; r < ranks; r++) next[r + 1] = next[r] + counts[r];

  halo->ordered_count = next[ranks];
  halo->ordered = NEW_UNSET(&halo->memory, int32_t, halo->ordered_count);
  TRY(vring_scratch_status(&halo->memory));
  TRY(vring_table_create(orders, WIDTH_OF(order), halo->ordered_count));
  for (int32_t b = 0; b < tree->boxes.count; b++) {
    const order wanted = order_of(tree, b);
    const vring_box *box = vring_box_at(tree, b);
    if (is_empty(wanted)) continue;
    halo->ordered[next[box->owner]] = b;
    ((order *)orders->values)[next[box->owner]++] = wanted;

    halo->points.in.rows[box->owner] += wanted.points ? box->sources : 0;
    halo->moments.in.rows[box->owner] += packed_size(tree, halo, wanted.degree);
  }
  return VRING_OK;
}

static const order *order_at(const vring_halo *halo, int64_t index) {
  return (const order *)halo->orders.values + index;
}

static void count_deliveries(const vring_tree *tree, vring_halo *halo) {
  const vring_messages *in = &halo->exchange.in;
  for (const vring_message *message = in->items; message < in->items + in->count; message++) {
    for (int64_t i = message->start; i < message->start + message->count; i++) {
      const order *wanted = order_at(halo, i);
      halo->points.out.rows[message->rank] += wanted->points ? vring_box_at(tree, wanted->box)->sources : 0;
      halo->moments.out.rows[message->rank] += packed_size(tree, halo, wanted->degree);
    }
  }
}

/* Points each box at where its points and its moments will be. */
static void place_arrivals(const vring_tree *tree, vring_halo *halo) {
  const double *rows = halo->points.in.values;
  double *moments = halo->moments.in.values;
  for (int64_t i = 0; i < halo->ordered_count; i++) {
    const order wanted = order_of(tree, halo->ordered[i]);
    vring_box *box = vring_box_at(tree, halo->ordered[i]);
    if (wanted.points) {
      box->rows = rows;
      rows += box->sources * halo->points.width;
    }
    if (wanted.degree >= 0) {
      box->moments = moments;
      moments += packed_size(tree, halo, wanted.degree);
    }
  }
}

vring_status vring_halo_order(vring_tree *tree, vring_walk *walk, int source_width, vring_halo *halo) {
  halo->single = walk->single;
  halo->components = walk->operators->components;

  TRY(vring_exchange_create(tree->team, &halo->exchange));
  TRY(vring_buffers_create(tree->team, source_width, VRING_TAG_ROWS, &halo->points));
  TRY(vring_buffers_create(tree->team, 1, VRING_TAG_MOMENTS, &halo->moments));
  TRY(list_orders(tree, halo, &halo->orders));

  const double strength = walk->single ? vring_table_largest(&tree->sources, tree->frame.dimension) : 0;
  int32_t *anywhere = halo->exchange.maxima;
  anywhere[0] = walk->degree;
  anywhere[1] = -walk->top_level;
  anywhere[2] = strength > 0 ? ilogb(power_of_2_above(strength)) : INT32_MIN;
  TRY(vring_exchange_send(&halo->exchange, &halo->orders, &halo->orders));
  walk->degree = anywhere[0];
  walk->top_level = -anywhere[1];
  walk->strength = anywhere[2] > INT32_MIN ? ldexp(1, anywhere[2]) : 1;

  count_deliveries(tree, halo);
  TRY(vring_buffers_allocate(&halo->points));
  TRY(vring_buffers_allocate(&halo->moments));
  place_arrivals(tree, halo);
  return VRING_OK;
}

/* The orders came by rank, so what they name is packed in their own order. */

vring_status vring_halo_send_points(const vring_tree *tree, vring_halo *halo) {
  double *next = halo->points.out.values;
  for (int64_t i = 0; i < halo->orders.count; i++) {
    if (!order_at(halo, i)->points) continue;
    const vring_box *box = vring_box_at(tree, order_at(halo, i)->box);
    const size_t size = (size_t)box->sources * (size_t)halo->points.width;
    memcpy(next, box->rows, size * sizeof(double));
    next += size;
  }
  return vring_buffers_start(&halo->points);
}

vring_status vring_halo_send_moments(const vring_tree *tree, vring_halo *halo) {
  double *next = halo->moments.out.values;
  for (int64_t i = 0; i < halo->orders.count; i++) {
    const order *wanted = order_at(halo, i);
    if (wanted->degree < 0) continue;
    const int64_t size = packed_size(tree, halo, wanted->degree);
    memcpy(next, vring_box_at(tree, wanted->box)->moments, (size_t)size * sizeof *next);
    next += size;
  }
  return vring_buffers_start(&halo->moments);
}

void vring_halo_free(vring_halo *halo) {
  vring_scratch_free(&halo->memory);
  vring_exchange_free(&halo->exchange);
  vring_table_free(&halo->orders);
  vring_buffers_free(&halo->points);
  vring_buffers_free(&halo->moments);
}
