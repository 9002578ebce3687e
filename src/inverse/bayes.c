/* Method auto: the posterior mean under a Matern prior whose size, length and local amplitude come from the data.
 *
 * Each round solves for the data and, beside them, for a twin: data simulated from the present prior and noise. The
 * evidence is stationary where the two solutions have the same statistics, so their ratios correct the parameters. */
#include "inverse/cg.h"
#include "inverse/noise.h"
#include "linalg/vector.h"

#include <math.h>

enum { DATA, TWIN, LANES };

typedef struct bayes {
    cg_system systems[LANES];
    cg_block block;
    double *target, *work[2];
    double *white_traction, *white_noise; /* the twin's, the same in every round */
    double variance;                      /* the factor of the prior's covariance */
    int adaptations, cost;
} bayes;

static void draw_normals(random_stream *stream, int64_t count, double *white) {
    for (int64_t i = 0; i < count; i++) white[i] = random_normal(stream);
}

/* Draw a traction from the prior into `traction`, and begin a system on its noisy displacement. */
static tfm_status simulate(const inversion *run, const double *white_traction, const double *white_noise,
                           double *traction, cg_system *system) {
    const bayes *state = run->state;
    response *map = run->task->map;
    int64_t n = map->traction_length, m = map->data_length;
    for (int64_t i = 0; i < n; i++) traction[i] = sqrt(state->variance) * white_traction[i];
    TRY(prior_sample(&run->belief, traction));
    TRY(map->derivative(map, 1, traction, system->work));
    cg_begin(map, system->work, run->chosen.weight, system);
    vector_copy(m, white_noise, system->work);
    misfit_pull_of_noise(run->fit, system->work);
    vector_add(m, run->chosen.noise.sd, system->work, system->pull);
    return TFM_OK;
}

/* Noise below this would only buy iterations: models and files are not that exact. */
static void bound_noise(inversion *run) {
    run->chosen.noise.sd = fmax(run->chosen.noise.sd, 2e-3 * run->history[0]);
}

/* Start from the variance at which a traction from the prior moves the gel as much as the data do. */
static tfm_status match_variance(inversion *run, bayes *state) {
    response *map = run->task->map;
    double *image = state->systems[TWIN].work, sd = run->chosen.noise.sd;
    vector_copy(map->traction_length, state->white_traction, state->work[0]);
    TRY(prior_sample(&run->belief, state->work[0]));
    TRY(map->derivative(map, 1, state->work[0], image));
    misfit_remove_drift(run->fit, image);
    double signal = fmax(pow(run->history[0], 2) - sd * sd, sd * sd / sqrt((double)run->fit->valid));
    double simulated = misfit_rms(run->fit, image);
    if (simulated == 0)
        return FAIL(TFM_ERROR_DATA, "no traction moves the measured points; they lie on the fixed edge");
    state->variance = signal / (simulated * simulated);
    return TFM_OK;
}

static tfm_status start(inversion *run) {
    response *map = run->task->map;
    int64_t n = map->traction_length, m = map->data_length;
    bayes *state = NULL;
    TRY(ALLOC(&run->pass, state, 1));
    run->state = state;
    for (int k = 0; k < LANES; k++) {
        TRY(cg_system_create(&run->pass, map, run->fit, &state->systems[k]));
        TRY(ALLOC(&run->pass, state->work[k], n));
    }
    TRY(cg_block_create(&run->pass, map, &run->belief, LANES, &state->block));
    TRY(ALLOC(&run->pass, state->target, m));
    TRY(ALLOC(&run->pass, state->white_noise, m));
    TRY(ALLOC(&run->pass, state->white_traction, n));
    random_stream stream = {(uint64_t)option_number(run->task->options, OPT_SEED)};
    draw_normals(&stream, n, state->white_traction);
    TRY(noise_draw(run->task, &stream, state->white_noise));
    if (isnan(run->chosen.noise.sd)) run->chosen.noise.sd = 0.1 * run->history[0];
    bound_noise(run);
    run->chosen.adaptivity = 0;
    if (run->history[0] == 0) run->stop = "converged";
    return run->stop ? TFM_OK : match_variance(run, state);
}

/* Iterate until the objectives fall by less than `tolerance` times the penalty, which measures the posterior's own
 * uncertainty, over the latest fifth of the steps. */
static tfm_status solve(inversion *run, int count, double tolerance) {
    enum { MOST_STEPS = 600 };
    bayes *state = run->state;
    cg_system *systems[LANES] = {&state->systems[DATA], &state->systems[TWIN]};
    double gains[MOST_STEPS];
    for (int k = 0; k < MOST_STEPS; k++) {
        TRY(progress(run->task->options, "auto", run->iterations, run->history[run->iterations] / run->history[0]));
        TRY(cg_advance(&state->block, count, systems));
        state->cost += count;
        gains[k] = systems[0]->gradient * systems[0]->step;
        double recent = 0;
        for (int j = k; j >= 0 && j >= k - 3 - k / 5; j--) recent += gains[j];
        double penalty =
            systems[0]->weight * vector_dot(run->task->map->traction_length, systems[0]->solution, systems[0]->dual);
        if (recent <= tolerance * penalty) break;
    }
    return TFM_OK;
}

/* The energy of a solution's white-noise coordinates, and its first two moments in R = 1 / (1 + l^2 k^2). */
typedef struct statistics {
    double energy, mean, spread, misfit;
} statistics;

static tfm_status describe(const inversion *run, const cg_system *system, statistics *found) {
    bayes *state = run->state;
    int64_t n = run->task->map->traction_length;
    matern *smoother = run->task->basis.smoother;
    double *load = state->work[0], *field = state->work[1], moments[3];
    vector_copy(n, system->dual, load);
    prior_amplify(&run->belief, load);
    vector_copy(n, load, field);
    TRY(matern_covariance(smoother, 1, field));
    for (int k = 0; k < 3; k++) {
        if (k > 0) TRY(matern_smooth(smoother, 1, 1, field));
        moments[k] = fmax(vector_dot(n, load, field), 1e-300);
    }
    double mean = moments[1] / moments[0];
    *found = (statistics){moments[0], mean, moments[2] / moments[0] - mean * mean, 0};
    for (int64_t i = 0; i < run->fit->length; i++)
        if (run->fit->scale[i] > 0) found->misfit += pow(system->pull[i] / run->fit->scale[i], 2);
    return TFM_OK;
}

static double clamp(double value, double limit) {
    return fmin(fmax(value, -limit), limit);
}

/* The prior's spectrum is variance l^2 R^4, and d log R / d log l = -2 (1 - R). Returns the size of the change. */
static tfm_status learn(inversion *run, bool length_too, double *change) {
    bayes *state = run->state;
    statistics data, twin;
    TRY(describe(run, &state->systems[DATA], &data));
    TRY(describe(run, &state->systems[TWIN], &twin));
    double stretch = length_too ? clamp((data.mean - twin.mean) / (8 * fmax(twin.spread, 1e-4)), 0.5) : 0;
    double growth = clamp(log(data.energy / twin.energy), 5), louder = 0;
    double length = run->belief.length, longer = fmax(length * exp(stretch), 0.25 * run->task->where->spacing);
    double ratio = pow(longer / length, 2), middle = (data.mean + twin.mean) / 2;
    state->variance *= exp(growth) * pow(middle + ratio * (1 - middle), 4) / ratio;
    run->belief.length = longer;
    if (!run->chosen.noise.given && !run->fit->whitening[0]) louder = log(data.misfit / twin.misfit);
    run->chosen.noise.sd *= exp(louder / 2);
    bound_noise(run);
    *change = fabs(growth) + 4 * fabs(log(longer / length)) + fabs(louder);
    return TFM_OK;
}

static tfm_status adapt(inversion *run) {
    bayes *state = run->state;
    double *traction = state->work[0];
    vector_copy(run->task->map->traction_length, run->traction, traction);
    constraints_project(run->task->rules, traction);
    if (state->adaptations == 0) {
        run->chosen.adaptivity = prior_spottiness(&run->belief, traction);
        if (run->chosen.adaptivity == 0) return TFM_OK;
        state->variance = 1;
        run->belief.length *= 1;
    }
    state->adaptations++;
    return prior_adapt(&run->belief, traction, run->chosen.adaptivity);
}

static tfm_status step(inversion *run) {
    bayes *state = run->state;
    response *map = run->task->map;
    int even = (int)3, rounds = even + (int)3;
    bool last = run->steps + 1 >= rounds, settled = false;
    run->chosen.weight = pow(run->chosen.noise.sd, 2) / state->variance;
    run->chosen.length = run->belief.length;
    TRY(inversion_linearize(run, state->target));
    cg_begin(map, state->target, run->chosen.weight, &state->systems[DATA]);
    if (!last) TRY(simulate(run, state->white_traction, state->white_noise, state->work[0], &state->systems[TWIN]));
    TRY(solve(run, last ? 1 : LANES, last ? 0.003 : 0.03));
    TRY(inversion_accept(run, state->systems[DATA].solution, state->systems[DATA].image, state->target, &settled));
    if (!last) {
        double change = 0;
        TRY(learn(run, run->steps < even || 0, &change));
        noise_review(run);
        if (run->steps + 1 >= even && run->task->basis.kind == PRIOR_ADAPTIVE) TRY(adapt(run));
    }
    return inversion_record(run, inversion_residual(run), last && (settled || run->steps > 20) ? "converged" : NULL);
}

/* The error that the method makes on a twin is a sample of the posterior's deviation from its mean. */
static tfm_status draw_errors(inversion *run, int count, tfm_status (*take)(void *context, double *error),
                              void *context) {
    bayes *state = run->state;
    response *map = run->task->map;
    random_stream stream = {~(uint64_t)option_number(run->task->options, OPT_SEED)};
    for (int done = 0; done < count; done += LANES) {
        if (!map->linear) TRY(map->forward(map, run->traction, run->fitted)); /* `take` may have moved it */
        for (int k = 0; k < LANES; k++) {
            draw_normals(&stream, map->traction_length, state->white_traction);
            TRY(noise_draw(run->task, &stream, state->white_noise));
            TRY(simulate(run, state->white_traction, state->white_noise, state->work[k], &state->systems[k]));
        }
        TRY(solve(run, LANES, 0.003));
        for (int k = 0; k < LANES && done + k < count; k++) {
            vector_add(map->traction_length, -1, state->systems[k].solution, state->work[k]);
            TRY(take(context, state->work[k]));
        }
    }
    return TFM_OK;
}

const driver bayes_driver = {"auto", start, step, NULL, draw_errors};
