/* From an inversion to its result. */
#ifndef RUN_CONCLUDE_H
#define RUN_CONCLUDE_H

#include "inverse/inversion.h"
#include "model/operator.h"

#include <tfm/result.h>

/* The result for the present iterate of a run on `op`, with one reference for the caller. */
tfm_status conclude(const tfm_operator *op, inversion *run, tfm_result **result);

#endif
