/* From a known traction to its displacement. */
#ifndef RUN_FORWARD_H
#define RUN_FORWARD_H

#include "run/result.h"

/* Begin an outcome with its options, its model for the traction's points, and the traction on that model's nodes.
 * Everything belongs to the owner of `notes`, which become the outcome's. */
tfm_status forward_load(tfm_options *options, const tfm_field *traction, report *notes, outcome *run);

/* Go on to the displacement at the points of `places`, with uz if `vertical` and the gel has one. The caller may
 * change the values of that field, which the outcome shows. */
tfm_status forward_solve(pool *owner, const tfm_field *places, bool vertical, outcome *run, tfm_field **displacement);

#endif
