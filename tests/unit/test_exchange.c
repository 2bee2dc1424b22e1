/* Seeded properties of reductions and exchanges, against what each rank can work out alone. */
#include "parallel/cuts.h"
#include "parallel/exchange.h"
#include "support.h"

/* None for half of the pairs, and otherwise from a few rows to a few hundred thousand. */
static int64_t rows_between(int seed, int sender, int receiver) {
  const double draw = random_at((seed * 100 + sender) * 100 + receiver, 0);
  return draw < 0.5 ? 0 : (int64_t)pow(4e5, 2 * draw - 1);
}

static double value_of(int sender, int receiver, int64_t row) {
  return sender + 100.0 * receiver + 1e4 * (double)row;
}

static void send_by_seed(int seed, vring_exchange *exchange, vring_table *rows, vring_table *arrived) {
  OK(vring_exchange_create(&team, exchange));
  OK(vring_table_create(rows, 2, 0));
  for (int r = 0; r < team.size; r++) {
    exchange->counts[r] = rows_between(seed, team.rank, r);
    for (int64_t i = 0; i < exchange->counts[r]; i++)
      vring_table_append(rows, (double[]){value_of(team.rank, r, i), seed});
  }
  OK(vring_exchange_send(exchange, rows, arrived));
}

/* Within a step nothing holds the ranks together between one exchange and the next. */
TEST(rows_arrive_by_sender_and_answers_return) {
  for (int turn = 0; turn < 24; turn++) {
    WITHIN_STEP(&team, turn >= 6);
    EXCHANGE(exchange);
    TABLE(rows);
    TABLE(arrived);
    send_by_seed(turn, &exchange, &rows, &arrived);
    int64_t at = 0;
    for (int r = 0; r < team.size; r++)
      for (int64_t i = 0; i < rows_between(turn, r, team.rank); i++)
        assert_true(at < arrived.count && vring_row(&arrived, at++)[0] == value_of(r, team.rank, i));
    assert_int_equal(at, arrived.count);

    OK(vring_exchange_answer(&exchange, &arrived, &arrived));
    assert_int_equal(arrived.count, rows.count);
    assert_memory_equal(arrived.values, rows.values, (size_t)rows.count * 2 * sizeof(double));
  }
}

TEST(maxima_ride_on_an_exchange) {
  EXCHANGE(exchange);
  TABLE(rows);
  OK(vring_exchange_create(&team, &exchange));
  OK(vring_table_create(&rows, 1, 0));
  memcpy(exchange.maxima, (int32_t[]){team.rank, -team.rank - 1, INT32_MIN}, sizeof exchange.maxima);
  OK(vring_exchange_send(&exchange, &rows, &rows));
  assert_true(exchange.maxima[0] == team.size - 1 && exchange.maxima[1] == -1 &&
              exchange.maxima[2] == INT32_MIN);
}

TEST(a_rank_fetches_the_offers_that_it_asks_for) {
  for (int seed = 0; seed < 12; seed++) {
    EXCHANGE(exchange);
    TABLE(offer);
    TABLE(fetched);
    OK(vring_exchange_create(&team, &exchange));
    OK(vring_table_create(&offer, 1, rows_between(seed, team.rank, team.rank)));
    for (int64_t i = 0; i < offer.count; i++) offer.values[i] = value_of(team.rank, 0, i);
    for (int r = 0; r < team.size; r++)
      exchange.counts[r] = r != team.rank && rows_between(seed, team.rank, r) > 0;
    OK(vring_exchange_fetch(&exchange, &offer, &fetched));

    int64_t at = 0;
    for (int r = 0; r < team.size; r++)
      for (int64_t i = 0; i < exchange.counts[r] * rows_between(seed, r, r); i++)
        assert_true(at < fetched.count && fetched.values[at++] == value_of(r, 0, i));
    assert_int_equal(at, fetched.count);
  }
}

static vring_status work_in_stages(int failing_rank, int failing_stage) {
  for (int stage = 0; stage < 3; stage++) {
    if (team.rank == failing_rank && stage == failing_stage) return REFUSE("stage %d", stage);
    double sums[2 * VRING_MOST_SUMS] = {0};
    TRY(stage == 1 ? vring_allgather_count(&team, 1) : vring_sum(&team, sums, stage == 0 ? 1 : LENGTH(sums)));
  }
  return VRING_OK;
}

TEST(a_failure_reaches_whichever_reduction_is_next) {
  for (int stage = 0; stage < 3; stage++) {
    assert_int_equal(vring_settle(&team, work_in_stages(stage % team.size, stage)), VRING_BAD_INPUT);
    assert_int_equal(vring_error_message()[strlen("stage ")], '0' + stage);
    vring_recover(&team);
    OK(vring_settle(&team, work_in_stages(-1, 0)));
  }
}

TEST(a_deferred_failure_outlasts_messages_and_reaches_the_next_reduction) {
  WITHIN_STEP(&team, true);
  EXCHANGE(exchange);
  TABLE(rows);
  OK(vring_defer(&team, team.rank == team.size - 1 ? FAIL("the first") : VRING_OK));
  OK(vring_defer(&team, team.rank == team.size - 1 ? FAIL("the second") : VRING_OK));
  send_by_seed(0, &exchange, &rows, &rows);
  assert_int_equal(vring_sum(&team, (double[1]){0}, 1), VRING_FAILED);
  assert_string_equal(vring_error_message(), "the first");
  vring_recover(&team);
  OK(vring_agree(&team, VRING_OK));
}

/* The keys are 1, 2, 3 and so on, dealt round the ranks, and each weighs as much as it is large. */
TEST(cuts_share_the_weight) {
  enum { EACH = 5000 };
  static vring_curve_key keys[EACH];
  static double running[EACH + 1];
  vring_curve_key cuts[64];
  for (int i = 0; i < EACH; i++) {
    keys[i] = (vring_curve_key)i * (unsigned)team.size + (unsigned)team.rank + 1;
    running[i + 1] = running[i] + (double)keys[i];
  }
  OK(vring_curve_cut(&team, keys, running, EACH, cuts));
  for (int r = 0; r < team.size; r++)
    BELOW(fabs(square((double)cuts[r] / EACH / team.size) * team.size - r), 0.01);
}

RUN_TESTS(false, cmocka_unit_test(rows_arrive_by_sender_and_answers_return),
          cmocka_unit_test(maxima_ride_on_an_exchange),
          cmocka_unit_test(a_rank_fetches_the_offers_that_it_asks_for),
          cmocka_unit_test(a_failure_reaches_whichever_reduction_is_next),
          cmocka_unit_test(a_deferred_failure_outlasts_messages_and_reaches_the_next_reduction),
          cmocka_unit_test(cuts_share_the_weight))
