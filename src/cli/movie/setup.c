#include "cli/movie/setup.h"

#include "cli/arrays.h"

#include <math.h>
#include <string.h>

/* The same grid, or beads that reach at most a quarter further. */
static bool alike(const footprint *first, const footprint *other) {
    bool same = other->nx == first->nx && other->ny == first->ny && other->dimension == first->dimension &&
                other->components == first->components;
    for (int axis = 0; axis < 3; axis++) {
        double slack = first->nx ? 0 : 0.25 * (first->high[axis] - first->low[axis]);
        same &=
            fabs(other->low[axis] - first->low[axis]) <= slack && fabs(other->high[axis] - first->high[axis]) <= slack;
    }
    return same;
}

bool setup_serves(const setup *shared, const frame *shot) {
    return shared->same_regularization || alike(&shared->first, &shot->shape);
}

/* Returns whether some frame is unlike the first. */
static bool cover_frames(const plan *movie, setup *shared) {
    bool varied = false;
    shared->first = shared->covered = movie->frames[movie->first].shape;
    for (const frame *shot = movie->frames; shot < movie->frames + movie->count; shot++) {
        if (shot->state == FAILED) continue;
        varied |= !alike(&shared->first, &shot->shape);
        for (int axis = 0; axis < 2 && alike(&shared->first, &shot->shape); axis++) {
            shared->covered.low[axis] = fmin(shared->covered.low[axis], shot->shape.low[axis]);
            shared->covered.high[axis] = fmax(shared->covered.high[axis], shot->shape.high[axis]);
        }
    }
    return varied;
}

/* The points of a field, with two corners more if `covered` reaches beyond them. NULL if it does not. */
static tfm_status widen_view(const tfm_field *field, const footprint *covered, tfm_field **view) {
    SCOPED(arrays) arrays own = {0};
    TRY(arrays_load(field, &own));
    bool wider = false;
    for (int axis = 0; axis < 2; axis++)
        wider |= covered->low[axis] < own.low[axis] || covered->high[axis] > own.high[axis];
    if (!wider) return TFM_OK;
    SCOPED(memory) double *points = NULL;
    SCOPED(memory) double *values = NULL;
    size_t size = sizeof(double) * (size_t)own.dimension;
    TRY(ALLOC(points, (own.count + 2) * own.dimension));
    TRY(ALLOC(values, (own.count + 2) * own.components));
    memcpy(points, own.points, size * (size_t)own.count);
    memcpy(points + own.count * own.dimension, covered->low, size);
    memcpy(points + (own.count + 1) * own.dimension, covered->high, size);
    return cli_status(tfm_field_create(own.count + 2, own.dimension, points, own.components, values, NULL, view));
}

static tfm_status create_solver(const plan *movie, setup *shared) {
    const tfm_options *options = movie->job->options;
    SCOPED(field) tfm_field *view = NULL;
    SCOPED(model) tfm_model *model = NULL;
    TRY(widen_view(movie->first_field, &shared->covered, &view));
    TRY(tfm_model_create(options, view ? view : movie->first_field, &model));
    tfm_operator *op = NULL;
    TRY(tfm_operator_create(options, model, movie->first_field, &op));
    tfm_status status = cli_status(tfm_solver_create(options, op, &shared->solver));
    tfm_operator_destroy(op);
    return status;
}

tfm_status setup_create(plan *movie, setup *shared) {
    shared->same_regularization = strcmp(request_option(movie->job, "same-regularization"), "yes") == 0;
    for (;;) {
        bool varied = cover_frames(movie, shared);
        tfm_status status = create_solver(movie, shared);
        if (status != CLI_FAILED || !varied) return status;
        TRY(table_note_failure(&movie->frames[movie->first], cli_message()));
        while (movie->frames[movie->first].state == FAILED) movie->first++;
        tfm_field_destroy(movie->first_field);
        movie->first_field = NULL;
        TRY(plan_field(movie, &movie->frames[movie->first], &movie->first_field));
    }
}
