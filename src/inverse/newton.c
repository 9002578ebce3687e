/* Hanke's truncated Newton-CG: each step runs CGNE on the linearized problem until its residual has fallen by rho. */
#include "inverse/newton.h"

#include "inverse/cg.h"

#include <math.h>

enum { MOST_INNER_STEPS = 200 };

typedef struct newton {
    cg_system system;
    cg_block block;
    double rho;
} newton;

tfm_status newton_start(inversion *run, double rho) {
    newton *state = NULL;
    TRY(ALLOC(&run->pass, state, 1));
    TRY(cg_system_create(&run->pass, run->task->map, run->fit, &state->system));
    TRY(cg_block_create(&run->pass, run->task->map, &run->belief, 1, &state->block));
    state->rho = rho;
    run->state = state;
    run->stop = inversion_discrepancy(run, 0, inversion_residual(run));
    return TFM_OK;
}

static tfm_status start(inversion *run) {
    return newton_start(run, option_number(run->task->options, OPT_RHO));
}

static tfm_status step(inversion *run) {
    newton *state = run->state;
    cg_system *system = &state->system;
    /* No step needs to fit more closely than the whole iteration will. */
    double before = inversion_residual(run), enough = fmax(state->rho * before, inversion_target(run)), share = 0;
    cg_begin(run->task->map, run->residual, 0, system);
    for (int k = 0; k < MOST_INNER_STEPS; k++) {
        TRY(cg_advance(&state->block, 1, &system));
        if (system->step == 0 || cg_residual(system, run->residual) <= enough) break;
        TRY(progress(run->task->options, run->task->method->name, run->iterations, before / run->history[0]));
    }
    TRY(inversion_move(run, system->solution, before, &share));
    double rms = inversion_residual(run);
    const char *stop = inversion_discrepancy(run, run->steps + 1, rms);
    if (!stop && rms > 0.999 * before) stop = "stalled";
    if (!stop && rms <= 1e-12 * run->history[0]) stop = "converged";
    return inversion_record(run, rms, stop);
}

const driver newton_driver = {"newton-cg", .start = start, .step = step};
