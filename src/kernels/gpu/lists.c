#include "kernels/gpu/lists.h"

#include "base/maths.h"

vring_gpu_lists vring_gpu_lists_empty(void) {
  return (vring_gpu_lists){.blocks.width = WIDTH_OF(vring_source_block),
                           .ranges.width = WIDTH_OF(vring_source_range),
                           .groups.width = WIDTH_OF(vring_target_group)};
}

void vring_gpu_lists_free(vring_gpu_lists *lists) {
  vring_table_free(&lists->blocks);
  vring_table_free(&lists->ranges);
  vring_table_free(&lists->groups);
}

int64_t vring_gpu_lists_hold(vring_gpu_lists *lists, const double *rows, int64_t count) {
  if (count > 0) vring_table_append(&lists->blocks, &(vring_source_block){.rows = rows, .count = count});
  lists->source_count += count;
  return lists->source_count - count;
}

/* Of the open list; NULL while that is empty. */
static vring_source_range *last_range(const vring_gpu_lists *lists) {
  const vring_table *ranges = &lists->ranges;
  return ranges->count > lists->first_open ? (vring_source_range *)vring_row(ranges, ranges->count - 1)
                                           : NULL;
}

static bool continues(const vring_source_range *last, const vring_source_range *next) {
  return last->offset == next->offset && last->flips == next->flips && last->shift[0] == next->shift[0] &&
         last->shift[1] == next->shift[1] && last->shift[2] == next->shift[2];
}

void vring_gpu_lists_add(vring_gpu_lists *lists, int64_t first_row, int64_t count, vring_source_range image) {
  if (count == 0) return;
  vring_source_range *last = last_range(lists);
  const int64_t begin = last ? last->end : 0;
  image.end = begin + count;
  image.offset = first_row - begin;
  if (last && continues(last, &image)) {
    last->end = image.end;
  } else {
    vring_table_append(&lists->ranges, &image);
  }
}

void vring_gpu_lists_close(vring_gpu_lists *lists, int64_t first_target, int64_t target_count) {
  const vring_source_range *last = last_range(lists);
  for (int64_t i = 0; last && i < target_count; i += VRING_GPU_GROUP) {
    const vring_target_group group = {.first_target = (int32_t)(first_target + i),
                                      .target_count = (int32_t)min64(target_count - i, VRING_GPU_GROUP),
                                      .first_range = (int32_t)lists->first_open,
                                      .range_count = (int32_t)(lists->ranges.count - lists->first_open)};
    vring_table_append(&lists->groups, &group);
    lists->pairs += group.target_count * (double)last->end;
  }
  lists->first_open = lists->ranges.count;
}
