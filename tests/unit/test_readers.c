/* A seeded fuzz run of the text readers. Whatever the bytes, they must give finite rows or refuse with a
 * message. */
#include <unistd.h>

#include "input/number.h"
#include "input/rules.h"
#include "input/text_table.h"
#include "support.h"

static uint64_t draws;
static size_t draw(size_t below) { return scramble(++draws) % below; }

static void write_mutant(const char *path, const char *seed) {
  static const char *const pieces[] = {",",
                                       ";",
                                       "\t",
                                       " ",
                                       "\"",
                                       "\n",
                                       "\r",
                                       "#",
                                       "//",
                                       "-",
                                       "e",
                                       "D",
                                       ".",
                                       "1e999",
                                       "nan",
                                       "x",
                                       "[",
                                       "]",
                                       "(",
                                       "=",
                                       "{",
                                       "'",
                                       "\xff\xfe",
                                       "\xef\xbb\xbf",
                                       "\xe2\x88",
                                       "\xc2\xa0",
                                       "ring",
                                       "[[",
                                       "99999999999999999999",
                                       "\\u0000",
                                       "0"};
  char bytes[2048];
  size_t length = strlen(seed);
  memcpy(bytes, seed, length + 1);
  for (size_t edits = 1 + draw(4); edits > 0 && length > 1; edits--) {
    const size_t at = draw(length), kind = draw(8);
    const char *piece = pieces[draw(LENGTH(pieces))];
    const size_t added = kind < 5 ? strlen(piece) : 0, removed = kind == 5 ? 1 + draw(length - at) / 4 : 0;
    memmove(bytes + at + added, bytes + at + removed, length - at - removed);
    for (size_t i = 0; i < added; i++) bytes[at + i] = piece[i];
    length += added - removed;
    if (kind == 6) bytes[at] = (char)draw(256);
    if (kind == 7) length = at + 1;
  }
  FILE *file = fopen(path, "wb");
  assert_non_null(file);
  for (size_t i = 0, wide = draw(10) == 0; i < length; i++)
    assert_int_equal(fwrite((char[]){bytes[i], 0}, 1 + wide, 1, file), 1);
  fclose(file);
}

static vring_status read_rows(const char *path) {
  static const char *const names[] = {"x", "y", "strength"};
  TEXT_TABLE(table);
  TRY(vring_text_table_open(path, names, 3, &table));
  for (bool found = true; found;) {
    double row[3];
    TRY(vring_text_table_next(&table, row, &found));
    assert_true(!found || isfinite(row[0] + row[1] + row[2]));
  }
  return VRING_OK;
}

static vring_status read_case(const char *path) {
  vring_case *input = NULL;
  RELEASED_BY(vring_settings_free) vring_settings settings = {0};
  TRY(vring_case_read(MPI_COMM_SELF, path, &input));
  const vring_status status = vring_settings_read(input, true, &settings);
  vring_case_free(input);
  TRY(status);
  TRY(vring_rules_apply(&settings));
  return vring_rules_for_field(&settings, "ball");
}

static void fuzz(vring_status (*reader)(const char *), const char *const *seeds, size_t seed_count,
                 int rounds) {
  char path[] = "/tmp/vring-fuzz-XXXXXX";
  int taken = 0;
  close(mkstemp(path));
  for (int round = 0; round < rounds; round++) {
    write_mutant(path, seeds[draw(seed_count)]);
    const vring_status status = reader(path);
    taken += status == VRING_OK;
    if (status != VRING_OK && (status != VRING_BAD_INPUT || !strstr(vring_error_message(), path)))
      fail_msg("round %d: %s", round, vring_error_message());
  }
  unlink(path);
  assert_in_range(taken, rounds / 100, rounds - rounds / 100);
}

TEST(data_files_survive_fuzzing) {
  static const char *const seeds[] = {
      "x,y,strength\n1,2,3\n-0.5,1e-3,4\n", "A title\n\n\"Gamma\";Y [m];x\n1,5;2;3,25\n;;\n4;5;6\n",
      "2\n  1.0D-3  2.0D+00 -1.0-100 ! a\n 4 5 6\n", "# x\ty\tstrength\tlabel\n1\t2\t3\ta b\n4\t5\t6\t\n"};
  fuzz(read_rows, seeds, LENGTH(seeds), 20000);
}

TEST(inputs_survive_fuzzing) {
  static const char *const seeds[] = {
      "elements = \"filaments\" # kind\n[[ring]]\naxis = [0, 1, 1]\nradius = 1\ncirculation = 2\npoints = "
      "8\n[kernel]\ndelta = 0.1\n[time]\nsteps = 0\n",
      "elements = 'blobs'\ngrid = {spacing = 0.1}\ntime.end = 0\nkernel.type = \"bessel\"\nkernel.knots = "
      "[1, 2]\ntracers.points = [[0, 1], [2, 3]]\n"};
  fuzz(read_case, seeds, LENGTH(seeds), 6000);
}

TEST(numbers_read_as_they_are_written) {
  static const struct {
    const char *text;
    double value;
  } good[] = {{"1.0D-3", 1e-3},
              {"+2,5", 2.5},
              {"-1.5-100", -1.5e-100},
              {".5", 0.5},
              {"\xe2\x88\x92"
               "3",
               -3},
              {"1E+2", 100}};
  static const char *const bad[] = {"", "1.2.3", "0x10", "1 2", "12-10", "e5", "1,2,3", "3m"};
  double value = 0;
  for (int i = 0; i < LENGTH(good); i++)
    assert_true(vring_number_parse(good[i].text, strlen(good[i].text), &value) && value == good[i].value);
  for (int i = 0; i < LENGTH(bad); i++) assert_false(vring_number_parse(bad[i], strlen(bad[i]), &value));
}

RUN_TESTS(false, cmocka_unit_test(numbers_read_as_they_are_written),
          cmocka_unit_test(data_files_survive_fuzzing), cmocka_unit_test(inputs_survive_fuzzing))
