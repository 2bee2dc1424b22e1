/* Cutting a line of a data file into fields. */
#ifndef VRING_INPUT_FIELDS_H
#define VRING_INPUT_FIELDS_H

#include <stdbool.h>
#include <stddef.h>

enum { VRING_MOST_FIELDS = 256 };

typedef struct {
  const char *text;
  size_t length;
} vring_span;

typedef struct {
  vring_span field[VRING_MOST_FIELDS]; /* without the spaces and quotes around them */
  int count;                           /* without empty fields at the end */
  int with_empty;                      /* the count with those */
} vring_fields;

/* The line up to any comment, which starts with #, %, ! or //. */
vring_span vring_without_comment(vring_span line);
/* ';', '\t', '|', ',' or, for runs of blanks, ' '. */
char vring_guess_separator(vring_span line);
void vring_split_fields(vring_span line, char separator, vring_fields *fields);
void vring_drop_empty_fields(vring_fields *fields);

#endif
