#include "run/cost_model.h"

#include "base/maths.h"

/* One evaluation on some ranks. */
typedef struct {
  const vring_cost_model *model;
  vring_network network;
  double ranks;
  double share; /* of the sources, on one rank */
} layout;

static double transfer_seconds(const layout *on, double sources) {
  return sources * on->model->row_bytes / on->network.bandwidth;
}

/* A synchronous message crosses the network twice, and its calls into MPI take about as long as once more. */
static double message_seconds(const layout *on, double messages) {
  return 3 * on->network.latency * messages;
}

static double collective_seconds(const layout *on, double collectives) {
  return message_seconds(on, collectives * ceil(log2(on->ranks)));
}

/* The sources in some layers of boxes around a rank's own, if those form a cube. */
static double halo_sources(const layout *on, double layers) {
  const vring_cost_model *model = on->model;
  const double side = fmax(pow(on->share / model->leaf, 1.0 / model->dimension), 1);
  const double boxes = pow(side + 2 * layers, model->dimension) - pow(side, model->dimension);
  return fmin(boxes * model->leaf, model->count - on->share);
}

/* Each block of sources travels while the one before is summed. Targets fill whole vectors. */
static double ring_seconds(const layout *on) {
  enum { LANES = 8, COLLECTIVES = 6 };
  const double block = on->model->work / square(on->ranks) * ceil(on->share / LANES) * LANES / on->share;
  const double wait = on->network.latency + fmax(transfer_seconds(on, on->share) - block, 0);
  return on->ranks * block + (on->ranks - 1) * wait + collective_seconds(on, COLLECTIVES);
}

/* The numbers are from profiles of the simulation in benchmarks/simulated.py. */
static double multipole_seconds(const layout *on) {
  enum { SURPLUS_LEAVES = 5, HALO_LAYERS = 2, HALO_ROUNDS = 5, COLLECTIVES = 15 };
  const double misjudged_work = 0.1; /* on the busiest rank, over the mean */
  const double largest_halo = 1.5;   /* over the mean */
  const double local_pairs = 0.2;    /* share of the work, which hides the halo's transfer */
  const double migrating_rows = 2;   /* for each source: there, and its result back */
  const double top_of_tree = 2e-5;   /* seconds that every rank spends on each rank's boxes in it */

  const double mean = on->model->work / on->ranks;
  const double work = mean * (1 + misjudged_work + SURPLUS_LEAVES * on->model->leaf / on->share);
  const double halo = transfer_seconds(on, largest_halo * halo_sources(on, HALO_LAYERS));
  const double transfers =
      transfer_seconds(on, migrating_rows * on->share) + fmax(halo - local_pairs * mean, 0);

  /* Points go to a good part of all ranks, or through a relay. Each level of the top adds partners. */
  const double migration_partners = fmin(on->ranks - 1, 12 * sqrt(on->ranks));
  const double halo_partners = fmin(on->ranks - 1, 12 * log2(on->ranks));
  return work + transfers + message_seconds(on, migration_partners + HALO_ROUNDS * halo_partners) +
         collective_seconds(on, COLLECTIVES) + top_of_tree * on->ranks;
}

/* Each of the four transpositions has a message for every rank in a row of the square of blocks. */
static double mesh_seconds(const layout *on) {
  enum { TRAVELLING_ROWS = 5, TRANSPOSITIONS = 4, COLLECTIVES = 30 };
  const double work = on->model->work / on->ranks * (1 + on->model->leaf / on->share);
  return work + transfer_seconds(on, halo_sources(on, 1) + TRAVELLING_ROWS * on->share) +
         message_seconds(on, TRANSPOSITIONS * (sqrt(on->ranks) - 1)) + collective_seconds(on, COLLECTIVES);
}

double vring_cost_seconds(const vring_cost_model *model, int ranks) {
  if (ranks == 1) return model->work;
  const layout on = {.model = model,
                     .network = ranks <= model->host_ranks ? model->within_host : model->between_hosts,
                     .ranks = ranks,
                     .share = model->count / ranks};
  if (model->method == VRING_METHOD_DIRECT) return ring_seconds(&on);
  return model->method == VRING_METHOD_FMM ? multipole_seconds(&on) : mesh_seconds(&on);
}
