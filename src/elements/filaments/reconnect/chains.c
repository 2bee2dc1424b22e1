#include "elements/filaments/reconnect/chains.h"

#include "base/maths.h"
#include "elements/filaments/reconnect/reconnect.h"

/* Cuts with only scraps between them are one reconnection. Their groups are a disjoint-set forest. */
typedef struct {
  int64_t parent;
  int64_t kept_joins; /* on filaments that are no scraps */
  bool takes_tip;     /* a scrap has no join but this cut's */
} cut_tally;

typedef struct {
  const vring_domain *domain;
  double distance;
  const vring_gap *gaps;
  int64_t *following; /* for each gap: the next round its filament */
  int64_t *partner;   /* and the other one of its cut */
  int64_t *visited;   /* the pieces of the present chain */
  int64_t *joined;    /* and the cuts of its joins */
  cut_tally *tallies; /* for each cut */
  vring_chains *chains;
} tracer;

/* The filament that is being traced. */
typedef struct {
  int64_t pieces, nodes, first_joint;
  int64_t joins;
  double length;
  double moved[3]; /* the whole periods by which the present gap is moved */
  bool is_open;
} chain;

/* A join starts unstretched, with the cross-section that the first segment of its gap has now. */
static void add_joint(const tracer *task, const vring_gap *gap, const double *position, double length,
                      chain *line) {
  const vring_shared_segment *old = gap->segment;
  vring_placed_node joint = {.node = old->node, .index = (double)(task->chains->nodes + line->nodes++)};
  vring_copy_row(joint.node.position, position, 3);
  add_scaled3(joint.node.position, 1, line->moved);
  joint.node.area *= old->node.rest_length / distance3(old->node.position, old->end);
  joint.node.rest_length = length > 0 ? length : task->distance;
  joint.node.tag = 1;
  vring_table_append(&task->chains->joints, &joint);
  line->length += length;
}

static void add_join(const tracer *task, const vring_gap *gap, const double *position, double length,
                     chain *line) {
  add_joint(task, gap, position, length, line);
  task->joined[line->joins++] = gap->cut;
}

static void find_foot(const tracer *task, const vring_gap *gap, const double *point, double foot[3]) {
  const int axis = gap->mirror / VRING_ENDS;
  vring_copy_row(foot, point, 3);
  foot[axis] = task->domain->axis[axis].mirror[gap->mirror % VRING_ENDS];
}

static void add_periods(const tracer *task, double factor, const double *periods, chain *line) {
  add_scaled3(line->moved, factor, periods);
  vring_domain_round_to_periods(task->domain, line->moved);
}

/* Adds the piece after gap `g`, and returns the gap that ends it. */
static int64_t add_piece(const tracer *task, int64_t g, chain *line) {
  const vring_gap *gap = &task->gaps[g];
  const int64_t next = task->following[g];
  const bool laps = next <= g;
  vring_piece *piece = &task->chains->pieces[g];
  piece->is_traced = true;
  piece->first = task->chains->nodes + line->nodes;
  vring_copy_row(piece->moved, line->moved, 3);

  task->visited[line->pieces++] = g;
  line->nodes +=
      task->gaps[next].begin + (laps ? (int64_t)gap->segment->span.count : 0) - gap->begin - gap->count;
  line->length += piece->length;
  if (laps) add_periods(task, gap->segment->node.circulation > 0 ? 1 : -1, gap->segment->node.shift, line);
  return next;
}

static bool starts_open_chain(const vring_gap *gap) {
  return gap->kind == VRING_GAP_AT_MIRROR ||
         (gap->kind == VRING_GAP_AT_ENDS && gap->segment->node.is_open != 0);
}

static chain trace(const tracer *task, int64_t start) {
  const vring_gap *gap = &task->gaps[start];
  chain line = {.first_joint = task->chains->joints.count, .is_open = starts_open_chain(gap)};
  double foot[3];
  if (gap->kind == VRING_GAP_AT_MIRROR) {
    find_foot(task, gap, gap->head, foot);
    add_join(task, gap, foot, distance3(foot, gap->head), &line);
  }

  int64_t g = start;
  do {
    const int64_t next = add_piece(task, g, &line);
    gap = &task->gaps[next];
    if (gap->kind != VRING_GAP_JOINED) break;
    add_join(task, gap, gap->tail, gap->join_length, &line);
    g = task->partner[next];
    add_periods(task, 1, task->gaps[g].offset, &line);
    add_periods(task, -1, gap->offset, &line);
  } while (g != start);

  if (gap->kind == VRING_GAP_AT_MIRROR) {
    find_foot(task, gap, gap->tail, foot);
    add_join(task, gap, gap->tail, distance3(foot, gap->tail), &line);
    add_joint(task, gap, foot, 0, &line);
  }
  return line;
}

/* Too few nodes make a scrap, and so does a loop whose hole is within the distance. But an endless filament
 * carries circulation through the whole domain, as does one between facing mirrors. */
static bool is_scrap(const tracer *task, const chain *line) {
  if (!line->is_open && norm3(line->moved) > 0) return false;
  for (const vring_axis *axis = task->domain->axis; axis < task->domain->axis + 3 && line->is_open; axis++)
    if (axis->period == 0 && vring_axis_length(axis) > 0 &&
        line->length >= vring_axis_length(axis) * (1 - 1e-9))
      return false;
  return line->nodes < VRING_FEWEST_IN_LOOP ||
         line->length < (line->is_open ? M_PI_2 : M_PI) * task->distance;
}

static bool is_endless(const vring_node *node) { return norm3(node->shift) > 0; }

/* The mean over the pieces, by length. But a loop does not change the circulation that an endless filament
 * carries through the domain. The weights are whole numbers, so that the ranks change no bit. */
static double mean_circulation(const tracer *task, const chain *line) {
  bool stays_endless = false;
  for (int64_t p = 0; p < line->pieces && !line->is_open && norm3(line->moved) > 0; p++)
    stays_endless |= is_endless(&task->gaps[task->visited[p]].segment->node);

  double mean = 0;
  double weights = 0;
  for (int64_t p = 0; p < line->pieces; p++) {
    const vring_node *node = &task->gaps[task->visited[p]].segment->node;
    if (stays_endless && !is_endless(node)) continue;
    const double weight = 1 + vring_gap_grade(task->chains->pieces[task->visited[p]].length, task->distance);
    weights += weight;
    mean += weight / weights * (fabs(node->circulation) - mean);
  }
  return mean;
}

static int64_t root_of(cut_tally *tallies, int64_t cut) {
  while (tallies[cut].parent != cut) cut = tallies[cut].parent = tallies[tallies[cut].parent].parent;
  return cut;
}

static void tally_scrap(const tracer *task, const chain *line) {
  if (line->joins == 1) task->tallies[task->joined[0]].takes_tip = true;
  for (int64_t j = 1; j < line->joins; j++) {
    const int64_t root = root_of(task->tallies, task->joined[0]);
    task->tallies[root_of(task->tallies, task->joined[j])].parent = root;
  }
}

/* A group that keeps one join has only trimmed a hairpin or a leg. One that keeps none counts if it has
 * cancelled strands against each other. */
static int64_t count_reconnections(cut_tally *tallies, int64_t cuts) {
  for (int64_t c = 0; c < cuts; c++) {
    cut_tally *root = &tallies[root_of(tallies, c)];
    if (root == &tallies[c]) continue;
    root->kept_joins += tallies[c].kept_joins;
    root->takes_tip |= tallies[c].takes_tip;
  }
  int64_t count = 0;
  for (int64_t c = 0; c < cuts; c++)
    if (tallies[c].parent == c)
      count += tallies[c].kept_joins > 0 ? tallies[c].kept_joins - 1 : !tallies[c].takes_tip;
  return count;
}

static void settle(const tracer *task, const chain *line) {
  vring_chains *chains = task->chains;
  if (is_scrap(task, line)) {
    chains->joints.count = line->first_joint;
    chains->dropped_length += line->length;
    tally_scrap(task, line);
    return;
  }

  vring_node like = {.filament = (double)chains->filaments++,
                     .circulation = mean_circulation(task, line),
                     .is_open = line->is_open};
  if (!line->is_open) vring_copy_row(like.shift, line->moved, 3);
  for (int64_t p = 0; p < line->pieces; p++) {
    chains->pieces[task->visited[p]].is_kept = true;
    chains->pieces[task->visited[p]].like = like;
  }
  for (int64_t j = line->first_joint; j < chains->joints.count; j++)
    vring_node_adopt(&like, &((vring_placed_node *)chains->joints.values)[j].node);
  for (int64_t j = 0; j < line->joins; j++) task->tallies[task->joined[j]].kept_joins++;
  chains->nodes += line->nodes;
}

/* `first_of_cut` is zeroed room. */
static void link_gaps(const tracer *task, int64_t count, int64_t *first_of_cut) {
  const vring_gap *gaps = task->gaps;
  for (int64_t g = 0, first = 0; g < count; g++) {
    if (gaps[g].segment->first != gaps[first].segment->first) first = g;
    task->following[g] =
        g + 1 < count && gaps[g + 1].segment->first == gaps[g].segment->first ? g + 1 : first;
    if (gaps[g].kind != VRING_GAP_JOINED) continue;

    const int64_t other = first_of_cut[gaps[g].cut] - 1;
    first_of_cut[gaps[g].cut] = g + 1;
    if (other < 0) continue;
    task->partner[g] = other;
    task->partner[other] = g;
  }
}

vring_status vring_trace_chains(const vring_domain *domain, double distance, const vring_cuts *cuts,
                                vring_chains *chains) {
  const int64_t count = cuts->gaps.count;
  SCRATCH(scratch);
  const tracer task = {.domain = domain,
                       .distance = distance,
                       .gaps = (const vring_gap *)cuts->gaps.values,
                       .following = NEW(&scratch, int64_t, count),
                       .partner = NEW(&scratch, int64_t, count),
                       .visited = NEW(&scratch, int64_t, count),
                       .joined = NEW(&scratch, int64_t, count + 1),
                       .tallies = NEW(&scratch, cut_tally, cuts->count),
                       .chains = chains};
  int64_t *first_of_cut = NEW(&scratch, int64_t, cuts->count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_table_create(&chains->joints, WIDTH_OF(vring_placed_node), 0));
  link_gaps(&task, count, first_of_cut);
  for (int64_t c = 0; c < cuts->count; c++) task.tallies[c].parent = c;

  /* What the open chains leave is closed. */
  for (int closed = 0; closed < 2; closed++) {
    for (int64_t g = 0; g < count; g++) {
      if (chains->pieces[g].is_traced || !(closed || starts_open_chain(&task.gaps[g]))) continue;
      const chain line = trace(&task, g);
      settle(&task, &line);
    }
  }
  chains->reconnections = count_reconnections(task.tallies, cuts->count);
  return vring_table_status(&chains->joints);
}
