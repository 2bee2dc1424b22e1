/* The frame of both pair loops on the GPU.
 *
 * A block of threads takes one tile of a group's targets. Each of its warps holds that whole tile in
 * registers, a few targets in each lane, and takes its turn of the group's sources, 32 at a time: each lane
 * reads one into shared memory, and all lanes then sum them all. At the end the warps add their sums in a
 * fixed order, so no bit depends on the timing. */
#ifndef VRING_KERNELS_GPU_TILES_CUH
#define VRING_KERNELS_GPU_TILES_CUH

#include "kernels/gpu/loops.cuh"
#include "kernels/gpu/vocabulary.cuh"
/* after the vocabulary */
#include "kernels/formulas/terms_3d.h"

enum { WARP_SIZE = 32, WARPS = 4, BLOCK_SIZE = WARPS * WARP_SIZE };
static constexpr unsigned all_lanes = ~0U;

typedef void gpu_loop(vring_gpu_launch launch);

/* `depth` is the number of targets in a lane. */
static inline void launch_tiles(gpu_loop *loop, int depth, const vring_gpu_launch &launch,
                                cudaStream_t stream) {
  const dim3 blocks(launch.group_count, VRING_GPU_GROUP / (depth * WARP_SIZE), launch.slices);
  loop<<<blocks, BLOCK_SIZE, 0, stream>>>(launch);
}

INLINE int lane_index() { return threadIdx.x % WARP_SIZE; }
INLINE int warp_index() { return threadIdx.x / WARP_SIZE; }

/* This block's targets. The count is 0 or less if its group ends before them. */
INLINE vring_target_group find_tile(const vring_gpu_launch &launch, int depth) {
  vring_target_group tile = launch.groups[blockIdx.x];
  const int skipped = blockIdx.y * depth * WARP_SIZE;
  tile.first_target += skipped;
  tile.target_count = min(tile.target_count - skipped, depth * WARP_SIZE);
  return tile;
}

/* Spare places repeat the last target. */
template <int depth>
INLINE void read_targets(const vring_gpu_launch &launch, const vring_target_group &tile,
                         double (&target)[depth][3]) {
  UNROLLED for (int t = 0; t < depth; t++) {
    const int64_t row = tile.first_target + min(t * WARP_SIZE + lane_index(), tile.target_count - 1);
    UNROLLED for (int d = 0; d < 3; d++) target[t][d] = launch.targets[3 * row + d];
  }
}

struct bounding_box {
  double low[3], high[3];
};

template <int depth>
INLINE bounding_box box_around(const double (&target)[depth][3]) {
  bounding_box box;
  UNROLLED for (int d = 0; d < 3; d++) {
    double low = target[0][d], high = low;
    UNROLLED for (int t = 1; t < depth; t++) {
      low = fmin(low, target[t][d]);
      high = fmax(high, target[t][d]);
    }
    UNROLLED for (int distance = 1; distance < WARP_SIZE; distance *= 2) {
      low = fmin(low, __shfl_xor_sync(all_lanes, low, distance));
      high = fmax(high, __shfl_xor_sync(all_lanes, high, distance));
    }
    box.low[d] = low;
    box.high[d] = high;
  }
  return box;
}

/* A lane's place among the sources of its tile. */
struct source_reader {
  const vring_source_range *range;
  int64_t first; /* the number of lane 0's source */
  int64_t count;
};

INLINE source_reader first_sources(const vring_gpu_launch &launch, const vring_target_group &tile) {
  const vring_source_range *ranges = launch.ranges + tile.first_range;
  return {ranges, (blockIdx.z * WARPS + warp_index()) * WARP_SIZE, ranges[tile.range_count - 1].end};
}

INLINE bool has_sources(const source_reader &reader) { return reader.first < reader.count; }

/* Reads this lane's source, and moves on to the warp's next turn. Past the end it returns false, with a
 * source that has no strength. */
INLINE bool read_source(const vring_gpu_launch &launch, source_reader &reader, double source[6]) {
  const bool is_present = reader.first + lane_index() < reader.count;
  const int64_t number = is_present ? reader.first + lane_index() : reader.count - 1;
  while (number >= reader.range->end) reader.range++;
  reader.first += gridDim.z * BLOCK_SIZE;

  const double2 *row = (const double2 *)launch.sources + 3 * (number + reader.range->offset);
  UNROLLED for (int c = 0; c < 6; c += 2) {
    const double2 two = __ldg(row + c / 2);
    source[c] = two.x;
    source[c + 1] = two.y;
  }
  const unsigned flips = (unsigned)reader.range->flips;
  UNROLLED for (int c = 0; c < 6 && flips != 0; c++) source[c] = flips >> c & 1 ? -source[c] : source[c];
  UNROLLED for (int d = 0; d < 3; d++) {
    source[d] += reader.range->shift[d];
    source[3 + d] = is_present ? source[3 + d] : 0;
  }
  return is_present;
}

/* The lowest lane of a set, which it then leaves. */
INLINE int take_lane(unsigned &lanes) {
  const int lane = __ffs(lanes) - 1;
  lanes &= lanes - 1;
  return lane;
}

/* `sum` is as in terms_3d.h. */
template <vring_quantity quantity, int depth>
INLINE void add_results(const vring_gpu_launch &launch, const vring_target_group &tile,
                        double (&sum)[depth][GRADIENT_SUMS]) {
  constexpr int width = quantity == VRING_GRADIENT ? 12 : 3;
  double *rows = launch.results + (blockIdx.z * launch.target_count + tile.first_target) * width;
  UNROLLED for (int t = 0; t < depth; t++) {
    if (quantity == VRING_GRADIENT) finish_gradient(nullptr, sum[t]);
    if (quantity != VRING_GRADIENT) finish_3d(nullptr, sum[t]);
  }
#pragma unroll 1
  for (int warp = 0; warp < WARPS; warp++) {
    UNROLLED for (int t = 0; t < depth; t++) {
      const int i = t * WARP_SIZE + lane_index();
      if (warp != warp_index() || i >= tile.target_count) continue;
      UNROLLED for (int c = 0; c < width; c++) rows[i * width + c] += sum[t][c];
    }
    __syncthreads();
  }
}

#endif
