#include "velocity/multipole/parcel.h"

#include "base/maths.h"
#include "velocity/segment.h"

/* A parcel is its size, its targets, and runs of sources. A run is a heading and then: */
typedef enum {
  WHOLE_ROWS, /* the rows */
  AT_TARGETS, /* the strengths */
  SEGMENTS    /* one circulation */
} run_kind;

typedef struct {
  int32_t first_target; /* that of its first source, within the parcel; the others' follow */
  uint16_t kind, count;
} heading;

static bool have_same_bits(const double *a, const double *b, int count) {
  return memcmp(a, b, (size_t)count * sizeof(double)) == 0;
}

static bool is_segment(const double *source, const double *start, const double *end, double circulation) {
  double made[6];
  vring_segment_source(start, end, circulation, made);
  return have_same_bits(source, made, LENGTH(made));
}

/* Tries the circulation that it is given, and then those within round-off of strength over length. */
static bool find_circulation(const double *source, const double *start, const double *end,
                             double *circulation) {
  if (is_segment(source, start, end, *circulation)) return true;
  int longest = 0;
  for (int d = 1; d < 3; d++)
    if (fabs(end[d] - start[d]) > fabs(end[longest] - start[longest])) longest = d;
  if (source[longest] != (start[longest] + end[longest]) / 2 || end[longest] == start[longest]) return false;

  const double quotient = source[3 + longest] / (end[longest] - start[longest]);
  const double trials[] = {quotient, nextafter(quotient, 0), nextafter(quotient, 2 * quotient)};
  for (int t = 0; t < LENGTH(trials); t++) {
    *circulation = trials[t];
    if (is_segment(source, start, end, *circulation)) return true;
  }
  return false;
}

/* `target` is the first of the parcel whose row is not before the source's. */
static run_kind kind_of(const vring_parcel_contents *contents, int32_t row, int32_t target,
                        double *circulation) {
  const int dimension = contents->targets->width;
  if (target == contents->target_count || contents->target_rows[target] != row) return WHOLE_ROWS;
  const double *source = vring_row(contents->sources, row);
  const double *start = vring_row(contents->targets, row);
  if (have_same_bits(source, start, dimension)) return AT_TARGETS;

  if (dimension != 3 || target + 1 == contents->target_count) return WHOLE_ROWS;
  const double *end = vring_row(contents->targets, contents->target_rows[target + 1]);
  return find_circulation(source, start, end, circulation) ? SEGMENTS : WHOLE_ROWS;
}

static double *pack_sources(const vring_parcel_contents *contents, double *next) {
  const int width = contents->sources->width;
  heading run = {.count = UINT16_MAX}; /* full, so that the first source starts another */
  double *run_start = NULL;
  double circulation = 0;
  for (int32_t s = 0, target = 0; s < contents->source_count; s++) {
    const int32_t row = contents->source_rows[s];
    while (target < contents->target_count && contents->target_rows[target] < row) target++;
    const double former = circulation;
    const run_kind kind = kind_of(contents, row, target, &circulation);

    const bool follows = target == run.first_target + run.count && have_same_bits(&former, &circulation, 1);
    if (run.count == UINT16_MAX || kind != run.kind || (kind != WHOLE_ROWS && !follows)) {
      run = (heading){.first_target = target, .kind = (uint16_t)kind};
      run_start = next++;
      if (kind == SEGMENTS) *next++ = circulation;
    }
    run.count++;
    memcpy(run_start, &run, sizeof run);

    const int skipped = kind == WHOLE_ROWS ? 0 : kind == AT_TARGETS ? contents->targets->width : width;
    vring_copy_row(next, vring_row(contents->sources, row) + skipped, width - skipped);
    next += width - skipped;
  }
  return next;
}

int64_t vring_parcel_pack(const vring_parcel_contents *contents, double *parcel) {
  const vring_parcel_size size = {.sources = contents->source_count, .targets = contents->target_count};
  const int dimension = contents->targets->width;
  memcpy(parcel, &size, sizeof size);
  double *next = parcel + 1;
  for (int32_t t = 0; t < size.targets; t++, next += dimension)
    vring_copy_row(next, vring_row(contents->targets, contents->target_rows[t]), dimension);
  return pack_sources(contents, next) - parcel;
}

vring_parcel_size vring_parcel_size_of(const double *parcel) {
  vring_parcel_size size;
  memcpy(&size, parcel, sizeof size);
  return size;
}

/* Returns where the next run starts. */
static const double *unpack_run(const double *next, const double *targets, int dimension,
                                vring_table *sources) {
  heading run;
  memcpy(&run, next++, sizeof run);
  const double circulation = run.kind == SEGMENTS ? *next++ : 0;
  const int skipped = run.kind == WHOLE_ROWS ? 0 : dimension;
  for (int64_t target = run.first_target; target < run.first_target + run.count; target++) {
    double *source = vring_row(sources, sources->count++);
    if (run.kind == SEGMENTS) {
      vring_segment_source(targets + 3 * target, targets + 3 * (target + 1), circulation, source);
      continue;
    }
    if (run.kind == AT_TARGETS) vring_copy_row(source, targets + target * dimension, dimension);
    vring_copy_row(source + skipped, next, sources->width - skipped);
    next += sources->width - skipped;
  }
  return next;
}

void vring_parcel_unpack(const double *parcel, vring_table *sources, vring_table *targets) {
  const vring_parcel_size size = vring_parcel_size_of(parcel);
  const int64_t target_doubles = (int64_t)size.targets * targets->width;
  memcpy(vring_row(targets, targets->count), parcel + 1, (size_t)target_doubles * sizeof(double));
  targets->count += size.targets;

  const int64_t end = sources->count + size.sources;
  for (const double *next = parcel + 1 + target_doubles; sources->count < end;)
    next = unpack_run(next, parcel + 1, targets->width, sources);
}
