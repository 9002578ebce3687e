/* Very small reconstructions, one for each model and method, and trips through the public API with them. */
#ifndef SUPPORT_SCENARIO_H
#define SUPPORT_SCENARIO_H

#include <tfm/tfm.h>

#include <stdbool.h>

/* Where the samples lie: on top of the gel, through its depth, or round a cavity of radius 2. */
typedef enum sample_layout { ON_GRID, SCATTERED, IN_DEPTH, ROUND_CAVITY } sample_layout;

enum { SAMPLE_SIDE = 8, SAMPLE_COUNT = SAMPLE_SIDE * SAMPLE_SIDE };

/* The noisy displacement of a contraction, within 4 um of the origin. */
typedef struct sample_set {
    int32_t dimension; /* of the points and of the values */
    double points[3 * SAMPLE_COUNT], values[3 * SAMPLE_COUNT];
} sample_set;

sample_set samples_make(sample_layout layout, uint64_t seed);
tfm_status samples_field(const sample_set *samples, tfm_field **field);

typedef struct scenario {
    const char *settings;
    sample_layout layout;
    bool masked;
} scenario;

/* The last one has no settings. */
extern const scenario scenarios[];

/* The first whose settings contain a phrase. */
const scenario *scenario_with(const char *phrase);

/* A trip asserts nothing, so any thread may take it. It returns the first failure that `retry` does not forgive,
 * destroys its handles, and leaves a fingerprint of the numbers that it saw. */
typedef struct trip {
    const scenario *scenario;
    const char *extra;                                  /* further settings, or NULL */
    bool (*retry)(tfm_status status, const char *call); /* whether to repeat a call that failed; may be NULL */
    double fingerprint;
} trip;

/* The options and the displacement of a scenario, which the caller destroys. */
tfm_status trip_inputs(trip *self, tfm_options **options, tfm_field **displacement);

/* Through a model, an operator and a solver. */
tfm_status trip_through_parts(trip *self);

/* The same on a model that exists. */
tfm_status trip_on_model(trip *self, const tfm_options *options, const tfm_model *model, const tfm_field *displacement);

/* Through tfm_reconstruct and tfm_forward. */
tfm_status trip_through_jobs(trip *self);

/* Through a simulation, tables, files and, for finite elements, meshes. */
tfm_status trip_through_files(trip *self);

#endif
