/* Classic FTTC as a method: one step, which its periodic model takes in Fourier space. That step is so quick that
 * every further pass over the data shows, so it does without the weighted misfit of the other methods. */
#include "inverse/inversion.h"

#include <math.h>

/* Set the residual and note the figures of the fit. Returns its RMS, which is NaN if no value is valid. */
static double measure_fit(inversion *run) {
    int64_t points = run->task->samples->count, components = run->task->samples->components, valid = 0;
    const double *restrict data = run->data, *restrict fitted = run->fitted;
    double *restrict residual = run->residual, drift[3] = {0}, square = 0;
    int64_t counts[3] = {0};
    for (int64_t i = 0; i < points * components; i += components) {
        bool present = false;
        for (int c = 0; c < 3; c++) {
            if (c == components || isnan(data[i + c])) continue;
            drift[c] += data[i + c] - fitted[i + c];
            counts[c]++;
            present = true;
        }
        valid += present;
    }
    bool drifts = option_is(run->task->options, OPT_DRIFT, "fit");
    for (int c = 0; c < 3; c++) drift[c] = drifts && counts[c] ? drift[c] / (double)counts[c] : 0;
    for (int64_t i = 0; i < points * components; i += components)
        for (int c = 0; c < 3 && c < components; c++) {
            double left = residual[i + c] = data[i + c] - fitted[i + c] - drift[c];
            if (!isnan(left)) square += left * left;
        }
    double rms = sqrt(square / (double)(counts[0] + counts[1] + counts[2]));
    report_number(&run->notes, FIG_SAMPLES, (double)points);
    report_number(&run->notes, FIG_VALID, (double)valid);
    report_number(&run->notes, FIG_RESIDUAL_RMS, rms);
    if (drifts) report_array(&run->notes, FIG_DRIFT, 0, components, drift);
    return rms;
}

/* A weight of 0 makes a hole, and the others cannot be honoured. */
static tfm_status apply_weights(inversion *run, const double *weights) {
    int64_t length = run->task->map->data_length, components = run->task->samples->components;
    double *data = NULL, least = INFINITY, most = 0;
    TRY(ALLOC(&run->memory, data, length));
    for (int64_t i = 0; i < length; i++) {
        double weight = weights[i / components];
        data[i] = weight > 0 ? run->data[i] : NAN;
        if (weight > 0) least = fmin(least, weight), most = fmax(most, weight);
    }
    if (least < most) report_warn(&run->notes, "fttc weighs all vectors alike; the default method uses their weights");
    run->data = data;
    return TFM_OK;
}

tfm_status fttc_begin(inversion *run, const double *weights) {
    if (weights) TRY(apply_weights(run, weights));
    run->history[0] = measure_fit(run);
    return isnan(run->history[0]) ? FAIL(TFM_ERROR_DATA, "the displacement has no valid vector") : TFM_OK;
}

static tfm_status step(inversion *run) {
    problem *task = run->task;
    /* The model reads the weight from the options. */
    if (task->kept.fixed) TRY(tfm_options_set_number(task->options, "lambda", task->kept.weight));
    TRY(task->map->invert(task->map, task->options, run->data, run->traction, run->fitted, &run->notes));
    const figure *lambda = report_find(&run->notes, FIG_LAMBDA, 0);
    if (lambda) run->chosen.weight = lambda->numbers[0];
    return inversion_record(run, measure_fit(run), "converged");
}

const driver fttc_driver = {"fttc", NULL, step, NULL, NULL};
