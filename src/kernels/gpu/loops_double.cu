/* The pair loops in double precision. */
#include "kernels/gpu/tiles.cuh"

static constexpr __host__ __device__ int depth_for(vring_quantity quantity) {
  return quantity == VRING_GRADIENT ? 1 : 2;
}

INLINE loop_3d loop_for(vring_kernel_type type, vring_images images, vring_quantity quantity) {
#define LOOP_OF(its_type, function, soften, has_core) \
  if (type == its_type) return {function, soften, images, quantity, has_core};
  EACH_KERNEL_3D(LOOP_OF)
  return {};
}

/* Tables are costly, so only the pairs that need them take that branch. */
INLINE void add_pair(loop_3d loop, const vring_kernel *kernel, const double *source, const double *target,
                     double *sum) {
  double d[3];
  separate(loop, kernel, source, target, d);
  const double r2 = length2(d[0], d[1], d[2]);
  const bool has_range = loop.has_core || loop.images != VRING_IMAGES_NONE;
  const bool is_close = has_range && r2 < close_range2(loop, kernel);
  if (loop.images != VRING_IMAGES_NONE && !is_close) return;

  const root_3d root = begin_root(loop.quantity, false, loop.soften(kernel, r2));
  const vec_radial radial = !has_range ? weigh_pairs(loop, ALL_PAIRS, kernel, r2, root)
                            : is_close ? weigh_pairs(loop, CLOSE_PAIRS, kernel, r2, root)
                                       : weigh_pairs(loop, DISTANT_PAIRS, kernel, r2, root);
  add_terms_3d(loop.quantity, radial, source + 3, d, sum);
}

INLINE double distance2_from(const bounding_box &box, const double *x) {
  double gap[3];
  UNROLLED for (int d = 0; d < 3; d++) gap[d] = x[d] - vec_min(vec_max(x[d], box.low[d]), box.high[d]);
  return length2(gap[0], gap[1], gap[2]);
}

template <vring_kernel_type type, vring_images images, vring_quantity quantity>
static __global__ void __launch_bounds__(BLOCK_SIZE)
    sum_in_double(const __grid_constant__ vring_gpu_launch launch) {
  constexpr int depth = depth_for(quantity);
  const loop_3d loop = loop_for(type, images, quantity);
  const vring_kernel *kernel = &launch.kernel;
  const vring_target_group tile = find_tile(launch, depth);
  if (tile.target_count <= 0) return;

  double target[depth][3], sum[depth][GRADIENT_SUMS] = {};
  read_targets(launch, tile, target);
  const bounding_box box = images == VRING_IMAGES_SHORT_RANGE ? box_around(target) : bounding_box{};
  __shared__ __align__(16) double shared[WARPS][WARP_SIZE][6];
  double(*held)[6] = shared[warp_index()];

  for (source_reader reader = first_sources(launch, tile); has_sources(reader);) {
    double source[6];
    const bool is_present = read_source(launch, reader, source);
    __syncwarp();
    UNROLLED for (int c = 0; c < 6; c++) held[lane_index()][c] = source[c];
    __syncwarp();

    if (images == VRING_IMAGES_SHORT_RANGE) {
      const bool is_in_reach = is_present && distance2_from(box, source) < close_range2(loop, kernel);
      for (unsigned lanes = __ballot_sync(all_lanes, is_in_reach); lanes != 0;) {
        const int j = take_lane(lanes);
        UNROLLED for (int t = 0; t < depth; t++) add_pair(loop, kernel, held[j], target[t], sum[t]);
      }
    } else {
      constexpr bool branches = images != VRING_IMAGES_NONE || type == VRING_KERNEL_GAUSSIAN_3D;
#pragma unroll(branches ? 1 : 4)
      for (int j = 0; j < WARP_SIZE; j++) {
        UNROLLED for (int t = 0; t < depth; t++) add_pair(loop, kernel, held[j], target[t], sum[t]);
      }
    }
  }
  add_results<quantity>(launch, tile, sum);
}

template <vring_kernel_type type, vring_images images>
static gpu_loop *find_loop(vring_quantity quantity) {
  if (quantity == VRING_VELOCITY) return sum_in_double<type, images, VRING_VELOCITY>;
  if (quantity == VRING_POTENTIAL) return sum_in_double<type, images, VRING_POTENTIAL>;
  return sum_in_double<type, images, VRING_GRADIENT>;
}

template <vring_kernel_type type>
static gpu_loop *find_loop(vring_images images, vring_quantity quantity) {
  if (images == VRING_IMAGES_NONE) return find_loop<type, VRING_IMAGES_NONE>(quantity);
  if (images == VRING_IMAGES_NEAREST) return find_loop<type, VRING_IMAGES_NEAREST>(quantity);
  return find_loop<type, VRING_IMAGES_SHORT_RANGE>(quantity);
}

void vring_launch_in_double(const vring_gpu_launch &launch, cudaStream_t stream) {
  gpu_loop *loop = nullptr; /* which CUDA refuses to launch */
#define FIND_LOOP(its_type, ...) \
  if (launch.kernel.shape.type == its_type) loop = find_loop<its_type>(launch.kernel.images, launch.quantity);
  EACH_KERNEL_3D(FIND_LOOP)
  launch_tiles(loop, depth_for(launch.quantity), launch, stream);
}

cudaError_t vring_load_loops(void) {
  cudaFuncAttributes attributes;
  return cudaFuncGetAttributes(&attributes, find_loop<VRING_KERNEL_BALL>(VRING_IMAGES_NONE, VRING_VELOCITY));
}
