#include "parallel/mail.h"

vring_status vring_mail_open(vring_team *team, int width, vring_tag tag, vring_mail *mail) {
  *mail = (vring_mail){.team = team, .width = width, .tag = tag};
  mail->out.rows = NEW(&mail->memory, int64_t, team->size);
  mail->in.rows = NEW(&mail->memory, int64_t, team->size);
  return vring_scratch_status(&mail->memory);
}

static vring_status seal_bag(vring_mail *mail, vring_mailbag *bag) {
  int partners = 0;
  for (int r = 0; r < mail->team->size; r++) partners += bag->rows[r] > 0;
  bag->parcels.items = NEW(&mail->memory, vring_parcel, partners);
  TRY(vring_scratch_status(&mail->memory));

  for (int r = 0; r < mail->team->size; r++) {
    const int64_t start = bag->parcels.rows;
    vring_parcels_add(&bag->parcels, r, bag->rows[r]);
    bag->rows[r] = start;
  }

  bag->values = NEW_UNSET(&mail->memory, double, bag->parcels.rows * mail->width);
  return vring_scratch_status(&mail->memory);
}

vring_status vring_mail_seal(vring_mail *mail) {
  TRY(seal_bag(mail, &mail->out));
  TRY(seal_bag(mail, &mail->in));
  const vring_parcels *out = &mail->out.parcels;
  return vring_transit_reserve(mail->team, out->count, out->rows * mail->width, &mail->transit);
}

vring_status vring_mail_send(vring_mail *mail) {
  return vring_transit_start(&mail->transit, &(vring_shipment){.out = &mail->out.parcels,
                                                               .in = &mail->in.parcels,
                                                               .from = mail->out.values,
                                                               .to = mail->in.values,
                                                               .width = mail->width,
                                                               .tag = mail->tag});
}

void vring_mail_free(vring_mail *mail) {
  vring_transit_free(&mail->transit);
  vring_scratch_free(&mail->memory);
}
