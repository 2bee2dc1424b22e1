#include "elements/filaments/reconnect/capsules.h"

#include "base/maths.h"

enum { MOST_IN_LEAF = 6, COORDINATES = 6, LEAF = 0, UNDIVIDED = -1 };

typedef struct {
  const vring_probe *probe;
  double coordinate[COORDINATES]; /* its middle over the scale, then its unit tangent */
} member;

typedef struct {
  vring_probe axis;
  double radius;
  double tangent[3], spread; /* no member's tangent is further from this one */
  int32_t first, count;      /* of its members */
  int32_t children, padding; /* the first of two, or LEAF, or UNDIVIDED */
} capsule;

static const double *tangent_of(const member *one) { return one->coordinate + 3; }

static void find_tangent(const vring_probe *probe, double tangent[3]) {
  subtract3(probe->to, probe->from, tangent);
  const double length = norm3(tangent);
  for (int d = 0; d < 3; d++) tangent[d] /= length;
}

/* The axis runs through the members' centroid, along the first of them. */
static capsule enclose(const member *members, int32_t first, int32_t count) {
  const member *begin = members + first;
  capsule node = {.first = first, .count = count, .children = count > MOST_IN_LEAF ? UNDIVIDED : LEAF};
  double centre[3] = {0};
  vring_copy_row(node.tangent, tangent_of(begin), 3);
  for (const member *one = begin; one < begin + count; one++)
    for (int d = 0; d < 3; d++) centre[d] += (one->probe->from[d] + one->probe->to[d]) / (2 * count);

  double lowest = INFINITY;
  double highest = -INFINITY;
  for (const member *one = begin; one < begin + count; one++) {
    node.spread = fmax(node.spread, distance3(tangent_of(one), node.tangent));
    for (int end = 0; end < 2; end++) {
      double arm[3];
      subtract3(end ? one->probe->to : one->probe->from, centre, arm);
      const double along = dot3(arm, node.tangent);
      add_scaled3(arm, -along, node.tangent);
      node.radius = fmax(node.radius, norm3(arm));
      lowest = fmin(lowest, along);
      highest = fmax(highest, along);
    }
  }
  for (int d = 0; d < 3; d++) {
    node.axis.from[d] = centre[d] + lowest * node.tangent[d];
    node.axis.to[d] = centre[d] + highest * node.tangent[d];
  }
  return node;
}

/* At the middle of the coordinate that spreads most. Returns how many lie below that, which now come first.
 */
static int32_t bisect(member *members, int32_t count) {
  int widest = 0;
  double width = 0;
  double middle = -INFINITY;
  for (int c = 0; c < COORDINATES; c++) {
    double low = INFINITY;
    double high = -INFINITY;
    for (int32_t n = 0; n < count; n++) {
      low = members[n].coordinate[c] < low ? members[n].coordinate[c] : low;
      high = members[n].coordinate[c] > high ? members[n].coordinate[c] : high;
    }
    if (high - low <= width) continue;
    widest = c;
    width = high - low;
    middle = (low + high) / 2;
  }

  int32_t below = 0;
  for (int32_t n = 0; n < count; n++) {
    if (members[n].coordinate[widest] >= middle) continue;
    const member held = members[n];
    members[n] = members[below];
    members[below++] = held;
  }
  return below;
}

vring_status vring_capsules_build(const vring_probe *const *probes, int32_t count, double scale,
                                  vring_capsules *capsules) {
  TRY(vring_table_create_unset(&capsules->members, WIDTH_OF(member), count));
  TRY(vring_table_create_unset(&capsules->nodes, WIDTH_OF(capsule), (int64_t)2 * count));
  member *members = (member *)capsules->members.values;
  for (int32_t n = 0; n < count; n++) {
    members[n].probe = probes[n];
    for (int d = 0; d < 3; d++)
      members[n].coordinate[d] = (probes[n]->from[d] + probes[n]->to[d]) / (2 * scale);
    find_tangent(probes[n], members[n].coordinate + 3);
  }

  *(capsule *)capsules->nodes.values = enclose(members, 0, count);
  capsules->nodes.count = 1;
  return VRING_OK;
}

/* When a search first needs it. Those in a bundle of parallel filaments never go deep. */
static void divide(vring_capsules *capsules, capsule *node) {
  member *members = (member *)capsules->members.values;
  const int32_t below = bisect(members + node->first, node->count);
  node->children = below > 0 ? (int32_t)capsules->nodes.count : LEAF;
  if (below == 0) return;
  capsule *halves = (capsule *)capsules->nodes.values + node->children;
  halves[0] = enclose(members, node->first, below);
  halves[1] = enclose(members, node->first + below, node->count - below);
  capsules->nodes.count += 2;
}

void vring_capsules_free(vring_capsules *capsules) {
  vring_table_free(&capsules->members);
  vring_table_free(&capsules->nodes);
}

typedef struct {
  vring_capsules *capsules;
  const vring_capsule_query *query;
  double tangent[3];
  void (*visit)(void *context, const vring_probe *probe);
  void *context;
} traversal;

/* No member that turns far enough is nearer than this. The margins are for round-off. */
static double least_gap(const traversal *walk, const capsule *node) {
  if (distance3(walk->tangent, node->tangent) + node->spread < walk->query->least_turn - 1e-6)
    return INFINITY;
  return vring_probe_gap(walk->query->probe, &node->axis) * (1 - 1e-6) - node->radius;
}

static void descend(const traversal *walk, capsule *node) {
  if (node->children == UNDIVIDED) divide(walk->capsules, node);
  if (node->children == LEAF) {
    const member *members = (const member *)walk->capsules->members.values;
    for (int32_t n = node->first; n < node->first + node->count; n++)
      walk->visit(walk->context, members[n].probe);
    return;
  }
  capsule *child = (capsule *)walk->capsules->nodes.values + node->children;
  const double gap[2] = {least_gap(walk, &child[0]), least_gap(walk, &child[1])};
  const int nearer = gap[1] < gap[0];
  if (gap[nearer] <= walk->query->within) descend(walk, &child[nearer]);
  if (gap[!nearer] <= walk->query->within) descend(walk, &child[!nearer]);
}

void vring_capsules_search(vring_capsules *capsules, const vring_capsule_query *query,
                           void (*visit)(void *context, const vring_probe *probe), void *context) {
  traversal walk = {.capsules = capsules, .query = query, .visit = visit, .context = context};
  find_tangent(query->probe, walk.tangent);
  descend(&walk, (capsule *)capsules->nodes.values);
}
