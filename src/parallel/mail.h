/* A transit with its own buffers, for ranks that can each work out what they send and what they get.
 *
 * Open it, add up the rows for and from each rank, and seal it. After a meeting, fill it, send it, and finish
 * its transit. Only opening and sealing can run out of memory. */
#ifndef VRING_PARALLEL_MAIL_H
#define VRING_PARALLEL_MAIL_H

#include "parallel/table.h"
#include "parallel/transit.h"

typedef struct {
  int64_t *rows; /* by rank: how many there are; once sealed, where the next one goes */
  vring_parcels parcels;
  double *values;
} vring_mailbag;

typedef struct {
  vring_team *team;
  int width;
  vring_tag tag;
  vring_mailbag out, in;
  vring_transit transit;
  vring_scratch memory;
} vring_mail;

vring_status vring_mail_open(vring_team *team, int width, vring_tag tag, vring_mail *mail);
vring_status vring_mail_seal(vring_mail *mail);
vring_status vring_mail_send(vring_mail *mail);
void vring_mail_free(vring_mail *mail);

/* The place of the next `count` rows for a rank, in mail->out, or from it, in mail->in. */
static inline double *vring_mail_next(const vring_mail *mail, const vring_mailbag *bag, int rank,
                                      int64_t count) {
  double *place = bag->values + bag->rows[rank] * mail->width;
  bag->rows[rank] += count;
  return place;
}

#endif
