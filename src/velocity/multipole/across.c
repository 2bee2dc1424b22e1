/* The far pairs: the moments of each source box become terms of its target box's series. */
#include "base/maths.h"
#include "velocity/multipole/passes.h"

/* A thread takes this many target boxes at a time, so that each operator serves many pairs while in cache. */
enum { BOXES_IN_TASK = 16 };
enum { BASE_OFFSETS = VRING_FARTHEST_OFFSET + 1, BASES = BASE_OFFSETS * BASE_OFFSETS * BASE_OFFSETS };

typedef struct vring_far_item {
  int32_t visit, pair;
} far_item;

static bool is_shared(const vring_passes *passes, const vring_visit *visit) {
  return vring_box_is_shared(vring_box_at(passes->tree, visit->box));
}

static void list_receivers(vring_passes *passes) {
  const vring_walk *walk = passes->walk;
  int32_t next[VRING_LAST_LEVEL + 3] = {0}; /* place 0 is for the shared ones, and 1 + level for the rest */
  for (int pass = 0; pass < 2; pass++) {
    for (int32_t v = 0; v < walk->visits.count; v++) {
      const vring_visit *visit = vring_visit_at(walk, v);
      if (visit->far_count == 0) continue;
      const int place = is_shared(passes, visit) ? 0 : 1 + visit->level;
      if (pass == 0) next[place + 1]++;
      if (pass == 1) passes->receivers[next[place]++] = v;
      passes->most_items = (int32_t)max64(passes->most_items, BOXES_IN_TASK * visit->far_count);
    }
    for (int place = 1; pass == 0 && place < LENGTH(next); place++) next[place] += next[place - 1];
  }
  passes->shared_receivers = next[0];
  passes->receiver_count = next[LENGTH(next) - 1];
}

vring_status vring_across_prepare(vring_passes *passes) {
  const vring_walk *walk = passes->walk;
  vring_team *team = passes->tree->team;
  const int size = passes->algebra.length * vring_series_width(passes->components);
  passes->series = NEW(&passes->memory, double, walk->visits.count *size);
  passes->receivers = NEW(&passes->memory, int32_t, walk->visits.count);
  TRY(vring_scratch_status(&passes->memory));
  list_receivers(passes);
  passes->items = NEW(&passes->memory, far_item, (int64_t)team->threads * passes->most_items);
  TRY(vring_scratch_status(&passes->memory));

  vring_mail *mail = &passes->shared_series;
  TRY(vring_mail_open(team, size, VRING_TAG_DOWNWARD, mail));
  for (int64_t v = 0; v < walk->visits.count; v++) {
    const vring_box *box = vring_box_at(passes->tree, vring_visit_at(walk, v)->box);
    if (!vring_visit_at(walk, v)->has_far) continue;
    if (box->owner != team->rank) mail->in.rows[box->owner]++;
    for (int r = box->first_rank; box->owner == team->rank && r <= box->last_rank; r++)
      mail->out.rows[r] += r != team->rank;
  }
  return vring_mail_seal(mail);
}

static const vring_translation *translation_of(const vring_walk *walk, far_item item) {
  const vring_level *level = walk->levels[vring_visit_at(walk, item.visit)->level];
  return &level->by_offset[vring_pair_at(&walk->far, item.pair)->offset];
}

/* Sorts the pairs of some boxes by their operator's offset, and otherwise keeps their order. Returns how
 * many. */
static int32_t sort_pairs(const vring_walk *walk, const int32_t *visits, int32_t count, far_item *items) {
  int32_t next[BASES + 1] = {0};
  for (int pass = 0; pass < 2; pass++) {
    for (int32_t v = 0; v < count; v++) {
      const vring_visit *visit = vring_visit_at(walk, visits[v]);
      for (int32_t p = visit->first_far; p < visit->first_far + visit->far_count; p++) {
        const far_item item = {.visit = visits[v], .pair = p};
        const int *offset = translation_of(walk, item)->base->offset;
        const int base = (offset[0] * BASE_OFFSETS + offset[1]) * BASE_OFFSETS + offset[2];
        if (pass == 0) next[base + 1]++;
        if (pass == 1) items[next[base]++] = item;
      }
    }
    for (int base = 1; pass == 0 && base <= BASES; base++) next[base] += next[base - 1];
  }
  return next[BASES];
}

static vring_translation_task task_of(const vring_passes *passes, far_item item) {
  const vring_operators *operators = passes->walk->operators;
  const vring_translation *translation = translation_of(passes->walk, item);
  const ptrdiff_t symmetry = (ptrdiff_t)translation->symmetry * operators->terms;
  return (vring_translation_task){
      .moments = vring_box_at(passes->tree, vring_pair_at(&passes->walk->far, item.pair)->source)->moments,
      .series = vring_series_of(passes, item.visit),
      .term = operators->term + symmetry,
      .sign = operators->sign + symmetry,
      .scale = translation->scale};
}

static void translate_boxes(const void *context, vring_chunk chunk) {
  const vring_passes *passes = context;
  const int most = VRING_TRANSLATED_SERIES / passes->components;
  far_item *items = passes->items + (int64_t)chunk.thread * passes->most_items;
  double *work = passes->work + chunk.thread * passes->work_size;
  const int32_t item_count =
      sort_pairs(passes->walk, passes->receivers + chunk.begin, (int32_t)(chunk.end - chunk.begin), items);

  for (int32_t i = 0; i < item_count;) {
    const vring_operator *base = translation_of(passes->walk, items[i])->base;
    vring_translation_task tasks[VRING_TRANSLATED_SERIES];
    int held = 0;
    while (held < most && i < item_count && translation_of(passes->walk, items[i])->base == base)
      tasks[held++] = task_of(passes, items[i++]);
    passes->simd->translate(&base->matrix, passes->components, tasks, held, work);
    for (int t = 0; t < held && passes->quantity == VRING_POTENTIAL; t++)
      tasks[t].series[0] += translation_of(passes->walk, items[i - held + t])->constant * tasks[t].moments[0];
  }
}

static vring_status send_shared_series(vring_passes *passes) {
  vring_mail *mail = &passes->shared_series;
  for (int32_t i = 0; i < passes->shared_receivers; i++) {
    const int32_t visit = passes->receivers[i];
    const vring_box *box = vring_box_at(passes->tree, vring_visit_at(passes->walk, visit)->box);
    for (int r = box->first_rank; r <= box->last_rank; r++)
      if (r != box->owner)
        vring_copy_row(vring_mail_next(mail, &mail->out, r, 1), vring_series_of(passes, visit), mail->width);
  }
  return vring_mail_send(mail);
}

vring_status vring_across_pass(vring_passes *passes) {
  const int threads = passes->tree->team->threads;
  vring_for_chunks(threads, 0, passes->shared_receivers, BOXES_IN_TASK, translate_boxes, passes);
  TRY(send_shared_series(passes));
  vring_for_chunks(threads, passes->shared_receivers, passes->receiver_count, BOXES_IN_TASK, translate_boxes,
                   passes);
  return VRING_OK;
}
