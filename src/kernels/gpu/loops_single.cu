/* The pair loops in single precision, by the method of simd/loops_single.h.
 *
 * Positions are taken from the centre of the tile. Sources close to the tile get the kernel's general form,
 * and differences with all their digits. Distant ones get a cheaper form; in Ewald's short range they are
 * left out. Floats sum a few turns, and doubles sum those. */
#include "kernels/gpu/tiles.cuh"
/* after the vocabulary */
#include "kernels/formulas/single_3d.h"

enum { TURNS_IN_FLOATS = 4 };
static constexpr float far_away = 1e6F; /* beyond all targets; see gpu.c */

static constexpr __host__ __device__ int depth_for(vring_quantity quantity) {
  return quantity == VRING_GRADIENT ? 2 : 4;
}

/* A coordinate is x + rest. */
struct local_point {
  float x[3], rest[3];
};

/* `extra` is the rest of a close source's position, or x cross alpha of a distant one. */
struct __align__(16) local_source {
  float x[3], alpha[3], extra[3];
};

INLINE local_point localise(const double *position, const double *centre, double inverse_length) {
  local_point point;
  UNROLLED for (int d = 0; d < 3; d++) {
    const double x = (position[d] - centre[d]) * inverse_length;
    point.x[d] = (float)x;
    point.rest[d] = (float)(x - point.x[d]);
  }
  return point;
}

INLINE float cross_component(const float *a, const float *b, int i) {
  return a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

/* As add_terms_3d. */
template <vring_quantity quantity>
INLINE void add_terms(const float *part, const float *alpha, const float *d, float *sum) {
  UNROLLED for (int i = 0; i < 3; i++) {
    const float swirl = cross_component(alpha, d, i);
    sum[i] += quantity == VRING_POTENTIAL ? part[VRING_RADIAL_POTENTIAL] * alpha[i]
                                          : part[VRING_RADIAL_FACTOR] * swirl;
    if (quantity != VRING_GRADIENT) continue;
    sum[ALPHA_SUMS + i] += part[VRING_RADIAL_FACTOR] * alpha[i];
    UNROLLED for (int j = 0; j < 3 && SLOPE_SUMS + 3 * i + j < ALPHA_SUMS; j++) sum[SLOPE_SUMS + 3 * i + j] +=
        (part[VRING_RADIAL_SLOPE] * swirl) * d[j];
  }
}

template <int depth>
INLINE void evaluate_polynomial(const vring_polynomial &fit, float end, const float (&r2)[depth],
                                float (&value)[depth]) {
  float x[depth];
  UNROLLED for (int t = 0; t < depth; t++) {
    x[t] = polynomial_variable(r2[t], end);
    value[t] = fit.coefficients[fit.count - 1];
  }
#pragma unroll 2
  for (int k = fit.count - 2; k >= 0; k--) {
    UNROLLED for (int t = 0; t < depth; t++) value[t] = value[t] * x[t] + fit.coefficients[k];
  }
}

template <vring_kernel_type type, bool is_short, vring_quantity quantity, int depth>
INLINE void add_close(const vring_gpu_launch &launch, const local_source &source,
                      const local_point (&target)[depth], float (&sum)[depth][GRADIENT_SUMS]) {
  const vring_local_kernel &kernel = launch.local;
  const vring_single &fits = launch.kernel.single;
  float d[depth][3], r2[depth], parts[depth][VRING_RADIAL_PARTS] = {};
  UNROLLED for (int t = 0; t < depth; t++) {
    UNROLLED for (int i = 0; i < 3; i++) d[t][i] =
        (target[t].x[i] - source.x[i]) + (target[t].rest[i] - source.extra[i]);
    r2[t] = d[t][0] * d[t][0] + d[t][1] * d[t][1] + d[t][2] * d[t][2];
  }

  UNROLLED for (int p = 0; p < VRING_RADIAL_PARTS; p++) {
    const vring_radial_part part = (vring_radial_part)p;
    if (!needs_part(quantity, part)) continue;
    float softening[depth] = {}, long_range[depth] = {};
    if (type == VRING_KERNEL_GAUSSIAN_3D) evaluate_polynomial(fits.softening[p], kernel.core2, r2, softening);
    if (is_short) evaluate_polynomial(fits.long_range[p], kernel.reach2, r2, long_range);
    UNROLLED for (int t = 0; t < depth; t++) {
      float value = close_part(type, part, r2[t], kernel.delta2, softening[t]);
      if (is_short) value = short_range_part(&kernel, part, r2[t], value, long_range[t]);
      if (type == VRING_KERNEL_GAUSSIAN_3D) value += kernel.bell_height[p] * bell_at(r2[t], kernel.delta2);
      parts[t][p] = value;
    }
  }
  UNROLLED for (int t = 0; t < depth; t++) add_terms<quantity>(parts[t], source.alpha, d[t], sum[t]);
}

/* The velocity takes the sum of g alpha x (x - m) as (the sum of g alpha) x x plus the sum of g (m x alpha):
 * six multiply-adds in place of nine. */
template <vring_kernel_type type, vring_quantity quantity>
INLINE void add_distant(float delta2, const local_source &source, const float *x, float *sum) {
  float d[3], parts[VRING_RADIAL_PARTS];
  float softened = distant_softening(type, delta2);
  UNROLLED for (int i = 0; i < 3; i++) {
    d[i] = x[i] - source.x[i];
    softened += d[i] * d[i];
  }
  UNROLLED for (int p = 0; p < VRING_RADIAL_PARTS; p++) parts[p] =
      distant_part(type == VRING_KERNEL_WINCKELMANS, (vring_radial_part)p, softened, delta2);
  if (quantity != VRING_VELOCITY) add_terms<quantity>(parts, source.alpha, d, sum);
  UNROLLED for (int i = 0; i < 3 && quantity == VRING_VELOCITY; i++) {
    sum[i] += parts[VRING_RADIAL_FACTOR] * source.extra[i];
    sum[ALPHA_SUMS + i] += parts[VRING_RADIAL_FACTOR] * source.alpha[i];
  }
}

/* The tile in the kernel's units, about its own centre. */
template <int depth>
struct local_tile {
  double centre[3], inverse_length, inverse_strength;
  float half_side[3];
  float close2; /* sources whose squared distance from its box is below this are close */
  local_point target[depth];
};

template <bool is_short, int depth>
INLINE local_tile<depth> localise_tile(const vring_gpu_launch &launch, const vring_target_group &group) {
  double target[depth][3];
  read_targets(launch, group, target);
  const bounding_box box = box_around(target);
  local_tile<depth> tile;
  tile.inverse_length = 1 / launch.local.length;
  tile.inverse_strength = 1 / launch.strength;
  UNROLLED for (int d = 0; d < 3; d++) {
    tile.centre[d] = (box.low[d] + box.high[d]) / 2;
    tile.half_side[d] = __double2float_ru(fmax(box.high[d] - tile.centre[d], tile.centre[d] - box.low[d]) *
                                          tile.inverse_length);
  }
  UNROLLED for (int t = 0; t < depth; t++) tile.target[t] =
      localise(target[t], tile.centre, tile.inverse_length);
  const float radius =
      (float)launch.local.close_share * fmaxf(fmaxf(tile.half_side[0], tile.half_side[1]), tile.half_side[2]);
  tile.close2 = is_short ? launch.local.reach2 : fmaxf(launch.local.core2, radius * radius);
  return tile;
}

/* Sums one turn of sources. `held` is the warp's shared memory. */
template <vring_kernel_type type, bool is_short, vring_quantity quantity, int depth>
INLINE void take_turn(const vring_gpu_launch &launch, const local_tile<depth> &tile, source_reader &reader,
                      local_source *held, float (&sum)[depth][GRADIENT_SUMS]) {
  double row[6];
  const bool is_present = read_source(launch, reader, row);
  const local_point point = localise(row, tile.centre, tile.inverse_length);
  local_source source;
  float gap2 = 0;
  UNROLLED for (int i = 0; i < 3; i++) {
    source.x[i] = point.x[i];
    source.alpha[i] = (float)(row[3 + i] * tile.inverse_strength);
    source.extra[i] = point.rest[i];
    const float gap = fmaxf(fabsf(point.x[i]) - tile.half_side[i], 0);
    gap2 += gap * gap;
  }

  const bool is_close = is_present && gap2 < tile.close2;
  unsigned close_lanes = __ballot_sync(all_lanes, is_close);
  if (close_lanes != 0) {
    held[lane_index()] = source;
    __syncwarp();
    while (close_lanes != 0)
      add_close<type, is_short, quantity>(launch, held[take_lane(close_lanes)], tile.target, sum);
    __syncwarp();
  }

  const bool is_distant = is_present && !is_close;
  if (is_short || !__any_sync(all_lanes, is_distant)) return;
  if (!is_distant) source = {{far_away}};
  UNROLLED for (int i = 0; i < 3; i++) source.extra[i] = cross_component(source.x, source.alpha, i);
  held[lane_index()] = source;
  __syncwarp();
#pragma unroll(quantity == VRING_VELOCITY ? 8 : 2)
  for (int j = 0; j < WARP_SIZE; j++) {
    UNROLLED for (int t = 0; t < depth; t++)
        add_distant<type, quantity>(launch.local.delta2, held[j], tile.target[t].x, sum[t]);
  }
  __syncwarp();
}

template <vring_kernel_type type, bool is_short, vring_quantity quantity>
static __global__ void __launch_bounds__(BLOCK_SIZE)
    sum_in_single(const __grid_constant__ vring_gpu_launch launch) {
  constexpr int depth = depth_for(quantity);
  constexpr int sums = quantity == VRING_GRADIENT ? GRADIENT_SUMS : 3;
  const vring_target_group group = find_tile(launch, depth);
  if (group.target_count <= 0) return;
  const local_tile<depth> tile = localise_tile<is_short, depth>(launch, group);
  __shared__ local_source shared[WARPS][WARP_SIZE];

  double total[depth][GRADIENT_SUMS] = {};
  for (source_reader reader = first_sources(launch, group); has_sources(reader);) {
    float sum[depth][GRADIENT_SUMS] = {};
#pragma unroll 1
    for (int turn = 0; turn < TURNS_IN_FLOATS && has_sources(reader); turn++)
      take_turn<type, is_short, quantity>(launch, tile, reader, shared[warp_index()], sum);
    UNROLLED for (int k = 0; k < depth * sums; k++) {
      const int t = k / sums, c = k % sums;
      if (quantity == VRING_VELOCITY && !is_short)
        sum[t][c] += cross_component(sum[t] + ALPHA_SUMS, tile.target[t].x, c);
      total[t][c] += sum[t][c];
    }
  }
  UNROLLED for (int k = 0; k < depth * sums; k++) total[k / sums][k % sums] *=
      unit_of_sum(&launch.local, launch.strength, quantity, k % sums);
  add_results<quantity>(launch, group, total);
}

/* A kernel that ends at delta has no gradient in single precision; see find_single_loop. */
template <vring_kernel_type type, bool is_short>
static gpu_loop *find_loop(vring_quantity quantity) {
  if (quantity == VRING_VELOCITY) return sum_in_single<type, is_short, VRING_VELOCITY>;
  if (quantity == VRING_POTENTIAL) return sum_in_single<type, is_short, VRING_POTENTIAL>;
  if constexpr (type != VRING_KERNEL_BALL && type != VRING_KERNEL_CHORIN)
    return sum_in_single<type, is_short, VRING_GRADIENT>;
  return nullptr;
}

void vring_launch_in_single(const vring_gpu_launch &launch, cudaStream_t stream) {
  const bool is_short = launch.kernel.images == VRING_IMAGES_SHORT_RANGE;
  gpu_loop *loop = nullptr; /* which CUDA refuses to launch */
#define FIND_LOOP(its_type, ...)            \
  if (launch.kernel.shape.type == its_type) \
    loop =                                  \
        is_short ? find_loop<its_type, true>(launch.quantity) : find_loop<its_type, false>(launch.quantity);
  EACH_KERNEL_3D(FIND_LOOP)
  launch_tiles(loop, depth_for(launch.quantity), launch, stream);
}
