#include "elements/filaments/reconnect/probes.h"

#include <stdlib.h>

#include "base/maths.h"

/* Strands that make less than 26 degrees count as parallel, as those of one core are. */
static const double parallel_cosine = 0.9;

/* A tile's cells are numbered modulo this along each axis. Those that share a list are far apart. */
enum { CELLS_ACROSS = 16, CELLS = CELLS_ACROSS * CELLS_ACROSS * CELLS_ACROSS, CELLS_AROUND = 27, NONE = -1 };

typedef struct {
  double tile;
  int64_t begin, end; /* probes that follow each other */
} probe_run;

/* A probe in its tile's cell lists. */
typedef struct {
  const vring_probe *probe;
  double middle[3], direction[3];
  int32_t next_in_cell;
  uint8_t cell[3];
  bool meets_unequal;
  double partner, gap; /* the nearest so far; NONE at first */
} spot;

typedef struct {
  double distance, reach;
  spot *spots;
  int32_t first_in_cell[CELLS];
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

static int list_of(const spot *own, int around) {
  const unsigned step[3] = {(unsigned)around / 9, (unsigned)around / 3 % 3, (unsigned)around % 3};
  unsigned list = 0;
  for (int d = 0; d < 3; d++) list = list * CELLS_ACROSS + (own->cell[d] + step[d] - 1) % CELLS_ACROSS;
  return (int)list;
}

static int own_list(const spot *own) { return list_of(own, CELLS_AROUND / 2); }

static bool adjoin(const vring_probe *one, const vring_probe *other) {
  return one->index == other->index || one->next == other->index || other->next == one->index;
}

/* Only the nearest segment of a strand touches. That leaves out a segment's own strand, unless it comes back.
 */
static bool is_nearest_of_strand(const tile_search *search, const spot *own, const vring_probe *other,
                                 double gap) {
  for (int around = 0; around < CELLS_AROUND; around++) {
    for (int32_t s = search->first_in_cell[list_of(own, around)]; s != NONE;
         s = search->spots[s].next_in_cell) {
      const vring_probe *rival = search->spots[s].probe;
      if (adjoin(rival, other) && gap_between(own->probe, rival) < gap - 1e-9 * search->distance)
        return false;
    }
  }
  return true;
}

static void weigh_partner(const tile_search *search, spot *own, const vring_probe *other) {
  const double gap = gap_between(own->probe, other);
  if (!vring_gap_is_within(gap, search->distance) || adjoin(own->probe, other)) return;
  if (fabs(other->circulation - own->probe->circulation) >
      1e-9 * (other->circulation + own->probe->circulation)) {
    own->meets_unequal = own->meets_unequal || is_nearest_of_strand(search, own, other, gap);
    return;
  }

  const double grade = vring_gap_grade(gap, search->distance);
  const bool is_nearer =
      own->partner == NONE || grade < own->gap || (grade == own->gap && other->index < own->partner);
  if (!is_nearer || !is_nearest_of_strand(search, own, other, gap)) return;
  own->partner = other->index;
  own->gap = grade;
}

static void look_around(const tile_search *search, spot *own) {
  for (int around = 0; around < CELLS_AROUND; around++) {
    for (int32_t s = search->first_in_cell[list_of(own, around)]; s != NONE;
         s = search->spots[s].next_in_cell) {
      const spot *other = &search->spots[s];
      if (dot3(own->direction, other->direction) < parallel_cosine &&
          distance3(own->middle, other->middle) < search->reach)
        weigh_partner(search, own, other->probe);
    }
  }
}

static void search_tile(tile_search *search, int32_t count) {
  const double *corner = search->spots[0].probe->from;
  for (int32_t s = 0; s < count; s++) {
    spot *own = &search->spots[s];
    for (int d = 0; d < 3; d++) {
      own->middle[d] = (own->probe->from[d] + own->probe->to[d]) / 2;
      own->cell[d] =
          (uint8_t)((uint64_t)(int64_t)floor((own->middle[d] - corner[d]) / search->reach) % CELLS_ACROSS);
    }
    subtract3(own->probe->to, own->probe->from, own->direction);
    const double length = norm3(own->direction);
    for (int d = 0; d < 3; d++) own->direction[d] /= length;
    own->next_in_cell = search->first_in_cell[own_list(own)];
    search->first_in_cell[own_list(own)] = s;
  }

  for (int32_t s = 0; s < count; s++)
    if (search->spots[s].probe->is_home != 0) look_around(search, &search->spots[s]);
  for (int32_t s = 0; s < count; s++) search->first_in_cell[own_list(&search->spots[s])] = NONE;
}

static int by_tile(const void *left, const void *right) {
  const probe_run *a = left;
  const probe_run *b = right;
  return (a->tile > b->tile) - (a->tile < b->tile);
}

/* Fills `spots` tile after tile. `starts` gets the first of each, and then their number. */
static vring_status sort_into_tiles(const vring_table *probes, spot *spots, vring_table *starts) {
  const vring_probe *probe = (const vring_probe *)probes->values;
  TABLE(runs);
  TRY(vring_table_create(&runs, WIDTH_OF(probe_run), 0));
  for (int64_t begin = 0, end = 0; begin < probes->count; begin = end) {
    while (end < probes->count && probe[end].tile == probe[begin].tile) end++;
    vring_table_append(&runs, &(probe_run){.tile = probe[begin].tile, .begin = begin, .end = end});
  }
  TRY(vring_table_status(&runs));
  qsort(runs.values, (size_t)runs.count, sizeof(probe_run), by_tile);

  const probe_run *run = (const probe_run *)runs.values;
  int64_t filled = 0;
  TRY(vring_table_create(starts, 1, 0));
  for (int64_t r = 0; r < runs.count; r++) {
    if (r == 0 || run[r].tile != run[r - 1].tile) vring_table_append(starts, (double[]){(double)filled});
    for (int64_t p = run[r].begin; p < run[r].end; p++)
      spots[filled++] = (spot){.probe = &probe[p], .partner = NONE};
  }
  vring_table_append(starts, (double[]){(double)filled});
  return vring_table_status(starts);
}

vring_status vring_search_probes(int threads, double distance, double reach, const vring_table *probes,
                                 vring_table *contacts) {
  SCRATCH(scratch);
  TABLE(starts);
  spot *spots = NEW_UNSET(&scratch, spot, probes->count);
  TRY(vring_scratch_status(&scratch));
  TRY(sort_into_tiles(probes, spots, &starts));

#pragma omp parallel num_threads(threads)
  {
    tile_search search = {.distance = distance, .reach = reach};
    for (int c = 0; c < CELLS; c++) search.first_in_cell[c] = NONE;
#pragma omp for schedule(dynamic)
    for (int64_t t = 0; t < starts.count - 1; t++) {
      search.spots = spots + (int64_t)starts.values[t];
      search_tile(&search, (int32_t)(starts.values[t + 1] - starts.values[t]));
    }
  }

  bool meets_unequal = false;
  for (const spot *own = spots; own < spots + probes->count; own++) {
    meets_unequal |= own->meets_unequal;
    if (own->partner != NONE)
      vring_table_append(contacts, &(vring_contact){.kind = VRING_TOUCHES_STRAND,
                                                    .index = own->probe->index,
                                                    .partner = own->partner,
                                                    .gap = own->gap});
  }
  if (meets_unequal) vring_table_append(contacts, &(vring_contact){.kind = VRING_TOUCHES_UNEQUAL});
  return vring_table_status(contacts);
}
