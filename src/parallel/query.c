#include "parallel/query.h"

#include <stdlib.h>
#include <string.h>

/* A box is asked of every rank whose stretch of the curve it meets. */
typedef struct {
  vring_route route;
  vring_table sent;    /* for each question, the index of its box */
  vring_table arrived; /* boxes, as three pieces that fit doubles */
} questions;

enum { PIECE_BITS = 40 };

static void free_questions(questions *asked) {
  vring_route_free(&asked->route);
  vring_table_free(&asked->sent);
  vring_table_free(&asked->arrived);
}

static vring_curve_key arrived_box(const questions *asked, int64_t i) {
  vring_curve_key box = 0;
  for (int piece = 0; piece < 3; piece++)
    box |= (vring_curve_key)(uint64_t)vring_row(&asked->arrived, i)[piece] << (piece * PIECE_BITS);
  return box;
}

static vring_status ask(vring_team *team, const vring_cloud *cloud, vring_boxes boxes, questions *asked) {
  const int shift = vring_level_shift(cloud->frame.dimension, boxes.level);
  asked->sent.width = 2;
  for (int64_t b = 0; b < boxes.count; b++) {
    const int last = vring_curve_owner(team, cloud->cuts, ((boxes.keys[b] + 1) << shift) - 1);
    for (int r = vring_curve_owner(team, cloud->cuts, boxes.keys[b] << shift); r <= last; r++)
      vring_table_append(&asked->sent, (double[]){(double)b, r});
  }
  TRY(vring_table_commit(team, &asked->sent));
  SCRATCH(scratch);
  TABLE(pieces);
  int *ranks = NEW(&scratch, int, asked->sent.count);
  TRY(vring_scratch_agree(team, &scratch));
  TRY(vring_table_create(team, &pieces, 3, asked->sent.count));
  for (int64_t i = 0; i < pieces.count; i++) {
    const vring_curve_key box = boxes.keys[(int64_t)vring_row(&asked->sent, i)[0]];
    ranks[i] = (int)vring_row(&asked->sent, i)[1];
    for (int piece = 0; piece < 3; piece++)
      vring_row(&pieces, i)[piece] =
          (double)((uint64_t)(box >> (piece * PIECE_BITS)) & (((uint64_t)1 << PIECE_BITS) - 1));
  }
  TRY(vring_route_create(team, ranks, pieces.count, &asked->route));
  return vring_route_send(team, &asked->route, &pieces, &asked->arrived);
}

/* Several ranks ask for one box, which is summarised once. */
static vring_status answer(const vring_team *team, const vring_cloud *cloud, int level,
                           const questions *asked, vring_box_summary *summarise, const void *context,
                           vring_table *answers) {
  typedef struct {
    vring_curve_key box;
    int64_t question;
  } request;
  SCRATCH(scratch);
  const int64_t count = answers->count;
  request *requests = NEW(&scratch, request, count);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t i = 0; i < count; i++) requests[i] = (request){arrived_box(asked, i), i};
  qsort(requests, (size_t)count, sizeof *requests, vring_compare_keys);
#pragma omp parallel for schedule(dynamic, 4) num_threads(team->threads)
  for (int64_t i = 0; i < count; i++) {
    if (i > 0 && requests[i - 1].box == requests[i].box) continue;
    double *summary = vring_row(answers, requests[i].question);
    summarise(context, requests[i].box, vring_cloud_range(cloud, level, requests[i].box), summary);
    for (int64_t j = i + 1; j < count && requests[j].box == requests[i].box; j++)
      memcpy(vring_row(answers, requests[j].question), summary, (size_t)answers->width * sizeof(double));
  }
  return VRING_OK;
}

vring_status vring_query_summaries(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                                   vring_box_summary *summarise, const void *context, int width,
                                   vring_table *summaries) {
  RELEASED_BY(free_questions) questions asked = {0};
  TABLE(answers);
  TRY(ask(team, cloud, boxes, &asked));
  TRY(vring_table_create(team, &answers, width, asked.arrived.count));
  TRY(answer(team, cloud, boxes.level, &asked, summarise, context, &answers));
  TRY(vring_route_answer(team, &asked.route, &answers, &answers));
  TRY(vring_table_create(team, summaries, width, boxes.count));
  for (int64_t i = 0; i < answers.count; i++) {
    double *sum = vring_row(summaries, (int64_t)vring_row(&asked.sent, i)[0]);
    for (int c = 0; c < width; c++) sum[c] += vring_row(&answers, i)[c];
  }
  return VRING_OK;
}

static void count_rows(const void *context, vring_curve_key box, vring_range rows, double *count) {
  (void)context, (void)box;
  *count = (double)(rows.end - rows.begin);
}

vring_status vring_query_counts(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                                vring_table *counts) {
  return vring_query_summaries(team, cloud, boxes, count_rows, NULL, 1, counts);
}

/* Rows arrive by sender and then by box, which is the order of the curve. */
vring_status vring_query_rows(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                              vring_table *rows) {
  RELEASED_BY(free_questions) questions asked = {0};
  TRY(ask(team, cloud, boxes, &asked));
  SCRATCH(scratch);
  vring_range *ranges = NEW(&scratch, vring_range, asked.arrived.count);
  TRY(vring_scratch_agree(team, &scratch));
  int64_t count = 0;
  for (int64_t q = 0; q < asked.arrived.count; q++) {
    ranges[q] = vring_cloud_range(cloud, boxes.level, arrived_box(&asked, q));
    count += ranges[q].end - ranges[q].begin;
  }
  const int width = cloud->rows.width;
  TRY(vring_table_create(team, rows, width + 1, count));
  double *row = rows->values;
  for (int r = 0; r < team->size; r++) {
    for (int q = asked.route.receive_start[r];
         q < asked.route.receive_start[r] + asked.route.receive_count[r]; q++) {
      for (int64_t i = ranges[q].begin; i < ranges[q].end; i++, row += width + 1) {
        memcpy(row, vring_row(&cloud->rows, i), (size_t)width * sizeof(double));
        row[width] = r;
      }
    }
  }
  return vring_table_deliver(team, rows);
}
