#include "elements/filaments/reconnect/probes.h"

#include <stdlib.h>

#include "base/maths.h"
#include "parallel/threads.h"

/* Strands that make less than 26 degrees count as parallel, as those of one core are. */
static const double parallel_cosine = 0.9;

/* A tile's cells are numbered modulo this along each axis. Those that share a list are far apart. */
enum { CELLS_ACROSS = 32, COLUMNS = CELLS_ACROSS * CELLS_ACROSS, NONE = -1 };

typedef struct {
  double tile;
  const vring_probe *begin, *end; /* that follow each other */
} probe_run;

/* A probe in its tile's cell lists. */
typedef struct {
  const vring_probe *probe;
  double middle[3], direction[3];
  int32_t next_in_cell;
  uint8_t cell[3];
} spot;

/* One thread's. */
typedef struct {
  double distance, reach;
  vring_table found; /* contacts */
  spot *spots;
  int32_t *at_home;              /* the spots of the present cell that are no copies */
  int32_t *nearby, nearby_count; /* the spots in the 27 cells around the present one */
  uint32_t filled[COLUMNS];      /* a bit for each cell along z that has a list */
  int32_t first_in_cell[COLUMNS][CELLS_ACROSS];
} tile_search;

static double clamp_share(double share) { return share < 0 ? 0 : share > 1 ? 1 : share; }

/* The least distance between two probes. The nearest points of their lines are clamped to each in turn. */
static double gap_between(const vring_probe *one, const vring_probe *other) {
  double u[3];
  double v[3];
  double apart[3];
  subtract3(one->to, one->from, u);
  subtract3(other->to, other->from, v);
  subtract3(other->from, one->from, apart);
  const double uu = dot3(u, u);
  const double uv = dot3(u, v);
  const double vv = dot3(v, v);
  const double skew = uu * vv - uv * uv;

  const double on_line = skew > 1e-14 * uu * vv ? (vv * dot3(u, apart) - uv * dot3(v, apart)) / skew : 0;
  const double t = clamp_share((clamp_share(on_line) * uv - dot3(v, apart)) / vv);
  const double s = clamp_share((t * uv + dot3(u, apart)) / uu);
  add_scaled3(apart, t, v);
  add_scaled3(apart, -s, u);
  return norm3(apart);
}

static unsigned column_of(unsigned x, unsigned y) {
  return x % CELLS_ACROSS * CELLS_ACROSS + y % CELLS_ACROSS;
}

static void collect_nearby(tile_search *search, const uint8_t cell[3]) {
  uint32_t wanted = 0;
  for (unsigned step = 0; step < 3; step++) wanted |= 1U << (cell[2] + step - 1) % CELLS_ACROSS;
  int32_t count = 0;
  for (unsigned x = 0; x < 3; x++) {
    for (unsigned y = 0; y < 3; y++) {
      const unsigned column = column_of(cell[0] + x - 1, cell[1] + y - 1);
      for (uint32_t left = search->filled[column] & wanted; left; left &= left - 1)
        for (int32_t s = search->first_in_cell[column][__builtin_ctz(left)]; s != NONE;
             s = search->spots[s].next_in_cell)
          search->nearby[count++] = s;
    }
  }
  search->nearby_count = count;
}

static bool adjoin(const vring_probe *one, const vring_probe *other) {
  return one->index == other->index || one->next == other->index || other->next == one->index;
}

/* Only the nearest segment of a strand touches. That leaves out a segment's own strand, unless it comes back.
 */
static bool is_nearest_of_strand(const tile_search *search, const spot *own, const vring_probe *other,
                                 double gap) {
  for (int32_t n = 0; n < search->nearby_count; n++) {
    const vring_probe *rival = search->spots[search->nearby[n]].probe;
    if (adjoin(rival, other) && gap_between(own->probe, rival) < gap - 1e-9 * search->distance) return false;
  }
  return true;
}

/* Changes `nearest` if the other is nearer. */
static void weigh_partner(const tile_search *search, const spot *own, const vring_probe *other,
                          vring_contact *nearest) {
  if (adjoin(own->probe, other)) return;
  const double gap = gap_between(own->probe, other);
  if (!vring_gap_is_within(gap, search->distance)) return;

  const double grade = vring_gap_grade(gap, search->distance);
  const bool is_nearer = grade < nearest->gap || (grade == nearest->gap && other->index < nearest->partner);
  if (!is_nearer || !is_nearest_of_strand(search, own, other, gap)) return;
  nearest->partner = other->index;
  nearest->gap = grade;
}

/* Among the first `candidates` of those nearby. */
static void look_around(tile_search *search, const spot *own, int32_t candidates) {
  vring_contact nearest = {.kind = VRING_TOUCHES_STRAND, .index = own->probe->index, .gap = INFINITY};
  for (int32_t n = 0; n < candidates; n++) {
    const spot *other = &search->spots[search->nearby[n]];
    double apart[3];
    subtract3(other->middle, own->middle, apart);
    const int conditions_met = (dot3(own->direction, other->direction) < parallel_cosine) +
                               (dot3(apart, apart) < square(search->reach));
    if (conditions_met == 2) /* one branch, and that seldom taken */
      weigh_partner(search, own, other->probe, &nearest);
  }
  if (isfinite(nearest.gap)) vring_table_push(&search->found, &nearest, sizeof nearest);
}

/* The bounds of some spots' middles, in reaches, and then of their directions. */
enum { COORDINATES = 6 };
typedef struct {
  double low[COORDINATES], high[COORDINATES];
} bounds;

static double coordinate_of(const tile_search *search, int32_t s, int c) {
  return c < 3 ? search->spots[s].middle[c] / search->reach : search->spots[s].direction[c - 3];
}

static bounds bounds_of(const tile_search *search, const int32_t *group, int32_t count) {
  bounds box;
  for (int c = 0; c < COORDINATES; c++) {
    box.low[c] = box.high[c] = coordinate_of(search, group[0], c);
    for (int32_t n = 1; n < count; n++) {
      box.low[c] = fmin(box.low[c], coordinate_of(search, group[n], c));
      box.high[c] = fmax(box.high[c], coordinate_of(search, group[n], c));
    }
  }
  return box;
}

/* For unit vectors, |a - b|^2 = 2 (1 - cosine). */
static bool may_touch(const tile_search *search, const bounds *box, int32_t s) {
  double least_apart2 = 0;
  double most_turned2 = 0;
  for (int c = 0; c < COORDINATES; c++) {
    const double x = coordinate_of(search, s, c);
    if (c < 3)
      least_apart2 += square(fmax(fmax(box->low[c] - x, x - box->high[c]), 0));
    else
      most_turned2 += square(fmax(x - box->low[c], box->high[c] - x));
  }
  return least_apart2 < 1 + 1e-6 && most_turned2 > 2 * (1 - parallel_cosine) - 1e-6;
}

static void swap(int32_t *list, int32_t one, int32_t other) {
  const int32_t held = list[one];
  list[one] = list[other];
  list[other] = held;
}

/* A crowded group, as in a bundle, drops the candidates that none of it can touch, and is then bisected. */
static void search_group(tile_search *search, int32_t *group, int32_t count, int32_t candidates) {
  enum { FEWEST_TO_BISECT = 32 };
  int32_t lower = 0;
  if (count >= FEWEST_TO_BISECT) {
    const bounds box = bounds_of(search, group, count);
    int32_t kept = 0;
    for (int32_t n = 0; n < candidates; n++)
      if (may_touch(search, &box, search->nearby[n])) swap(search->nearby, kept++, n);
    candidates = kept;
    if (candidates == 0) return;

    int widest = 0;
    for (int c = 1; c < COORDINATES; c++)
      if (box.high[c] - box.low[c] > box.high[widest] - box.low[widest]) widest = c;
    for (int32_t n = 0; n < count; n++)
      if (coordinate_of(search, group[n], widest) < (box.low[widest] + box.high[widest]) / 2)
        swap(group, lower++, n);
  }

  if (lower == 0) {
    for (int32_t n = 0; n < count; n++) look_around(search, &search->spots[group[n]], candidates);
    return;
  }
  search_group(search, group, lower, candidates);
  search_group(search, group + lower, count - lower, candidates);
}

static void enter_spot(tile_search *search, int32_t s) {
  const double *corner = search->spots[0].probe->from;
  spot *own = &search->spots[s];
  subtract3(own->probe->to, own->probe->from, own->direction);
  const double inverse_length = 1 / norm3(own->direction);
  for (int d = 0; d < 3; d++) {
    const double positive = 1 << 20; /* so that truncation rounds down */
    own->direction[d] *= inverse_length;
    own->middle[d] = (own->probe->from[d] + own->probe->to[d]) / 2;
    own->cell[d] =
        (uint8_t)((int64_t)((own->middle[d] - corner[d]) / search->reach + positive) % CELLS_ACROSS);
  }

  const unsigned column = column_of(own->cell[0], own->cell[1]);
  int32_t *first = &search->first_in_cell[column][own->cell[2]];
  own->next_in_cell = search->filled[column] >> own->cell[2] & 1 ? *first : NONE;
  search->filled[column] |= 1U << own->cell[2];
  *first = s;
}

static void search_tile(tile_search *search, int32_t count) {
  memset(search->filled, 0, sizeof search->filled);
  for (int32_t s = 0; s < count; s++) enter_spot(search, s);

  for (int32_t first = 0; first < count; first++) {
    const uint8_t *cell = search->spots[first].cell;
    if (search->first_in_cell[column_of(cell[0], cell[1])][cell[2]] != first) continue;
    int32_t at_home = 0;
    for (int32_t s = first; s != NONE; s = search->spots[s].next_in_cell)
      if (search->spots[s].probe->is_home != 0) search->at_home[at_home++] = s;
    if (at_home == 0) continue;
    collect_nearby(search, cell);
    search_group(search, search->at_home, at_home, search->nearby_count);
  }
}

typedef struct {
  vring_table runs;   /* tile after tile */
  vring_table starts; /* the first run of each tile, and then their number */
  int64_t fullest;    /* the probes of any tile */
  tile_search *searches;
  int threads;
  vring_scratch memory;
} all_tiles;

static void free_tiles(all_tiles *work) {
  for (int t = 0; t < work->threads; t++) vring_table_free(&work->searches[t].found);
  vring_table_free(&work->runs);
  vring_table_free(&work->starts);
  vring_scratch_free(&work->memory);
}

static void search_tiles(const void *context, vring_chunk chunk) {
  const all_tiles *work = context;
  const probe_run *runs = (const probe_run *)work->runs.values;
  tile_search *search = &work->searches[chunk.thread];
  for (int64_t t = chunk.begin; t < chunk.end; t++) {
    int32_t count = 0;
    for (int64_t r = (int64_t)work->starts.values[t]; r < (int64_t)work->starts.values[t + 1]; r++)
      for (const vring_probe *probe = runs[r].begin; probe < runs[r].end; probe++)
        search->spots[count++].probe = probe;
    search_tile(search, count);
  }
}

static int by_tile(const void *left, const void *right) {
  const probe_run *a = left;
  const probe_run *b = right;
  return (a->tile > b->tile) - (a->tile < b->tile);
}

static void list_runs(const vring_table *probes, vring_table *runs) {
  const vring_probe *probe = (const vring_probe *)probes->values;
  for (int64_t begin = 0, end = 0; begin < probes->count; begin = end) {
    while (end < probes->count && probe[end].tile == probe[begin].tile) end++;
    const probe_run run = {.tile = probe[begin].tile, .begin = probe + begin, .end = probe + end};
    vring_table_push(runs, &run, sizeof run);
  }
}

static vring_status sort_into_tiles(const vring_table probes[2], all_tiles *work) {
  TRY(vring_table_create(&work->runs, WIDTH_OF(probe_run), 0));
  for (int p = 0; p < 2; p++) list_runs(&probes[p], &work->runs);
  TRY(vring_table_status(&work->runs));
  qsort(work->runs.values, (size_t)work->runs.count, sizeof(probe_run), by_tile);

  const probe_run *run = (const probe_run *)work->runs.values;
  TRY(vring_table_create(&work->starts, 1, 0));
  for (int64_t r = 0, held = 0; r < work->runs.count; r++) {
    if (r == 0 || run[r].tile != run[r - 1].tile) {
      vring_table_append(&work->starts, (double[]){(double)r});
      held = 0;
    }
    held += run[r].end - run[r].begin;
    work->fullest = max64(work->fullest, held);
  }
  vring_table_append(&work->starts, (double[]){(double)work->runs.count});
  return vring_table_status(&work->starts);
}

vring_status vring_search_probes(int threads, double distance, double reach, const vring_table probes[2],
                                 vring_table *contacts) {
  RELEASED_BY(free_tiles) all_tiles work = {0};
  TRY(sort_into_tiles(probes, &work));
  work.searches = NEW(&work.memory, tile_search, threads);
  TRY(vring_scratch_status(&work.memory));
  work.threads = threads;
  for (tile_search *search = work.searches; search < work.searches + threads; search++) {
    search->distance = distance;
    search->reach = reach;
    search->found.width = WIDTH_OF(vring_contact);
    search->spots = NEW_UNSET(&work.memory, spot, work.fullest);
    search->at_home = NEW_UNSET(&work.memory, int32_t, work.fullest);
    search->nearby = NEW_UNSET(&work.memory, int32_t, work.fullest);
  }
  TRY(vring_scratch_status(&work.memory));
  vring_for_chunks(threads, 0, work.starts.count - 1, 1, search_tiles, &work);

  for (const tile_search *search = work.searches; search < work.searches + threads; search++) {
    TRY(vring_table_status(&search->found));
    for (int64_t c = 0; c < search->found.count; c++)
      vring_table_append(contacts, vring_row(&search->found, c));
  }
  return vring_table_status(contacts);
}
