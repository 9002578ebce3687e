/* Reconstructions of simulated cells, for the tests of methods. Everything belongs to the pool that is passed. */
#ifndef SUPPORT_RECOVERY_H
#define SUPPORT_RECOVERY_H

#include "support/flat_gel.h"

#define SOFT_GEL "young=10kPa poisson=0.5 thickness=60 "

/* A copy of the displacement of a simulation on SOFT_GEL, which the test may spoil, and the true traction. */
tfm_field *measured(pool *owner, const char *pattern, const char *settings, const tfm_field **truth);

/* Add noise of size `sd` to a grid, averaged over `window` x `window` samples. */
void add_window_noise(pool *owner, tfm_field *grid, double sd, int window, uint64_t seed);

/* Reconstruct with these options, or on SOFT_GEL with these settings. */
tfm_result *recovered_with(pool *owner, const tfm_options *options, const tfm_field *displacement);
tfm_result *recovered(pool *owner, const char *settings, const tfm_field *displacement);

/* The relative L2 error of a result's traction, on the same points as the truth. */
double traction_error(const tfm_result *result, const tfm_field *truth);

const double *array_of(pool *owner, const tfm_result *result, const char *name, int32_t label);
const char *text_of(const tfm_result *result, const char *name);
bool warns_of(const tfm_result *result, const char *phrase);

#endif
