/* Classic FTTC as a method: one step, which its periodic model takes in Fourier space. That step is so quick that
 * every further pass over the data shows, so it does without the weighted misfit of the other methods. */
#include "inverse/inversion.h"

#include "linalg/simd.h"

#include <math.h>

typedef struct fit_sums {
    double drift[3], square;
    int64_t values, vectors; /* that are not missing */
} fit_sums;

/* A constant number of components keeps the sums in registers. */
INLINE fit_sums take_residual(const inversion *run, int components, bool drifts) {
    const double *restrict data = run->data, *restrict fitted = run->fitted;
    double *restrict residual = run->residual;
    int64_t length = run->task->map->data_length, counts[3] = {0};
    fit_sums sums = {{0}, 0, 0, 0};
    for (int64_t i = 0; i < length; i += components) {
        bool present = false;
        UNROLL
        for (int c = 0; c < components; c++)
            if (!isnan(data[i + c])) sums.drift[c] += data[i + c] - fitted[i + c], counts[c]++, present = true;
        sums.vectors += present;
    }
    for (int c = 0; c < components; c++) {
        sums.drift[c] = drifts && counts[c] ? sums.drift[c] / (double)counts[c] : 0;
        sums.values += counts[c];
    }
    for (int64_t i = 0; i < length; i += components) {
        double square = 0;
        for (int c = 0; c < components; c++) {
            double left = residual[i + c] = data[i + c] - fitted[i + c] - sums.drift[c];
            if (!isnan(left)) square += left * left;
        }
        sums.square += square;
    }
    return sums;
}

/* Set the residual and note the figures of the fit. Returns its RMS, which is NaN if no value is valid. */
static double measure_fit(inversion *run) {
    const tfm_field *samples = run->task->samples;
    bool drifts = option_is(run->task->options, OPT_DRIFT, "fit");
    fit_sums sums = samples->components == 2 ? take_residual(run, 2, drifts) : take_residual(run, 3, drifts);
    double rms = sqrt(sums.square / (double)sums.values);
    report_number(&run->notes, FIG_SAMPLES, (double)samples->count);
    report_number(&run->notes, FIG_VALID, (double)sums.vectors);
    report_number(&run->notes, FIG_RESIDUAL_RMS, rms);
    if (drifts) report_array(&run->notes, FIG_DRIFT, 0, samples->components, sums.drift);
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

const driver fttc_driver = {"fttc", .step = step};
