/* Warnings about a reconstruction that is right for its input, when the input looks wrong. */
#ifndef RUN_PLAUSIBILITY_H
#define RUN_PLAUSIBILITY_H

#include "inverse/inversion.h"
#include "model/model.h"

tfm_status warn_of_implausible(const tfm_model *model, const inversion *run, const double *traction, report *notes);

#endif
