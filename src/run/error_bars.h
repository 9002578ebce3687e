/* Error bars from samples of the posterior. */
#ifndef RUN_ERROR_BARS_H
#define RUN_ERROR_BARS_H

#include "inverse/inversion.h"
#include "model/model.h"

/* Note the 90 % intervals of a finished run, and make the standard deviation of each value of its `traction`. */
tfm_status error_bars(pool *owner, const tfm_model *model, inversion *run, const double *traction, double **sd,
                      report *notes);

#endif
