/* Classic FTTC as a method: one step, which its periodic model takes in Fourier space. */
#include "inverse/inversion.h"

#include <math.h>

static tfm_status start(inversion *run) {
    (void)run;
    return TFM_OK;
}

static tfm_status step(inversion *run) {
    problem *task = run->task;
    double drift[3] = {0};
    for (int64_t i = 0; i < run->fit->length; i++) run->residual[i] = run->scale[i] > 0 ? run->data[i] : NAN;
    /* The model reads the weight from the options. */
    if (task->kept.fixed) TRY(tfm_options_set_number(task->options, "lambda", task->kept.weight));
    TRY(task->map->invert(task->map, task->options, run->residual, run->traction, run->fitted, drift, &run->notes));
    const figure *lambda = report_find(&run->notes, FIG_LAMBDA, 0);
    if (lambda) run->chosen.weight = lambda->numbers[0];
    return inversion_record(run, inversion_residual(run), "converged");
}

const driver fttc_driver = {"fttc", start, step, NULL, NULL};
