#include "inverse/weight.h"

#include "inverse/noise.h"
#include "inverse/spectrum.h"

#include <math.h>

enum { MOST_PROBES = 8, MOST_STEPS = 2000 };

/* Lane 0 holds the data, and the others hold white noise, for the traces. */
typedef struct survey {
    weight_rule rule;
    int lanes;
    double total, values; /* the squared norm of the data, and how many values are free */
    double noise;         /* the squared norm that discrepancy aims at, or the variance for evidence; NaN if unknown */
    cg_system systems[1 + MOST_PROBES];
    spectrum lines[1 + MOST_PROBES];
} survey;

static spectral_sums probe_sums(const survey *seen, double weight) {
    spectral_sums mean = {0, 0, 0};
    for (int k = 1; k < seen->lanes; k++) {
        spectral_sums sums = spectrum_sums(&seen->lines[k], weight);
        mean.explained += sums.explained / (seen->lanes - 1);
        mean.complexity += sums.complexity / (seen->lanes - 1);
    }
    return mean;
}

static double score(const survey *seen, double weight) {
    spectral_sums data = spectrum_sums(&seen->lines[0], weight), probe = probe_sums(seen, weight);
    double objective = fmax(seen->total - data.explained, 1e-14 * seen->total);
    double residual = fmax(objective - data.penalty, 1e-14 * seen->total);
    if (seen->rule == RULE_DISCREPANCY) return fabs(log(residual / fmax(seen->noise, 1e-12 * seen->total)));
    if (seen->rule == RULE_GCV) return residual / pow(fmax(seen->values - probe.explained, 1e-3), 2);
    /* Minus twice the log of the evidence, with the most likely variance if that is unknown. */
    return probe.complexity + (seen->noise > 0 ? objective / seen->noise : seen->values * log(objective));
}

/* Scan the logarithm of the weight, and then ever more finely round the best. */
static double best_weight(const survey *seen) {
    enum { HALF = 40 };
    double largest = seen->lines[0].nodes[0], best = -12, reach = 22;
    for (int zoom = 0; zoom < 3; zoom++, reach /= HALF) {
        double centre = best, lowest = INFINITY;
        for (int k = HALF; k >= -HALF; k--) {
            double value = score(seen, largest * exp(centre + reach * k / HALF));
            if (value < lowest) best = centre + reach * k / HALF;
            lowest = fmin(lowest, value);
        }
    }
    return largest * exp(best);
}

static tfm_status begin_survey(pool *owner, inversion *run, const double *target, survey *seen) {
    const problem *task = run->task;
    const misfit *fit = run->fit;
    const noise_model *noise = &run->chosen.noise;
    int64_t probes = 1 + 4096 / fit->valid;
    *seen = (survey){.rule = task->rule, .values = (double)(fit->valid - (fit->drifts ? fit->components : 0))};
    seen->lanes = task->rule == RULE_DISCREPANCY ? 1 : 1 + (int)(probes < MOST_PROBES ? probes : MOST_PROBES);
    seen->noise = task->rule == RULE_DISCREPANCY ? pow(inversion_target(run), 2) * fit->size : pow(noise->sd, 2);
    random_stream stream = {seen->lanes > 1 ? (uint64_t)option_number(task->options, OPT_SEED) : 0};
    for (int k = 0; k < seen->lanes; k++) {
        cg_system *system = &seen->systems[k];
        TRY(cg_system_create(owner, task->map, fit, system));
        TRY(spectrum_create(owner, MOST_STEPS, &seen->lines[k]));
        if (k > 0) TRY(noise_draw(task, &stream, system->pull));
        if (k > 0) misfit_pull_of_noise(fit, system->pull);
        cg_begin(task->map, k == 0 ? target : NULL, 0, system);
    }
    seen->total = misfit_pair(fit, target, seen->systems[0].pull);
    return TFM_OK;
}

static tfm_status extend_survey(const inversion *run, const cg_block *block, int steps, survey *seen) {
    cg_system *systems[1 + MOST_PROBES];
    for (int k = 0; k < seen->lanes; k++) systems[k] = &seen->systems[k];
    for (int step = 0; step < steps; step++) {
        TRY(progress(run->task->options, "choosing the weight", seen->lines[0].count, NAN));
        TRY(cg_advance(block, seen->lanes, systems));
        for (int k = 0; k < seen->lanes; k++) spectrum_extend(&seen->lines[k], systems[k]);
    }
    for (int k = 0; k < seen->lanes; k++) TRY(spectrum_resolve(&seen->lines[k]));
    return TFM_OK;
}

tfm_status weight_choose(inversion *run, const double *target, double *weight) {
    if (run->task->rule == RULE_DISCREPANCY && isnan(run->chosen.noise.sd))
        return FAIL(TFM_ERROR_OPTION, "rule 'discrepancy' needs the noise; give 'noise-sd' or 'noise-level'");
    SCRATCH(scratch);
    survey seen;
    cg_block block;
    TRY(begin_survey(&scratch, run, target, &seen));
    TRY(cg_block_create(&scratch, run->task->map, &run->belief, seen.lanes, &block));
    *weight = 1;
    /* The quadratures rise to their limits, so go on until more steps add nothing at the chosen weight. */
    spectral_sums data = {-1, 0, 0}, probe = data;
    for (int done = 0, more = 8; done + more <= MOST_STEPS; done += more, more = 4 + done / 5) {
        TRY(extend_survey(run, &block, more, &seen));
        if (seen.lines[0].count == 0) return TFM_OK;
        spectral_sums new_data = spectrum_sums(&seen.lines[0], *weight), new_probe = probe_sums(&seen, *weight);
        double before = *weight;
        *weight = best_weight(&seen);
        if (new_data.explained - data.explained <= 2e-3 * new_data.penalty &&
            new_probe.explained - probe.explained <= 5e-3 * new_probe.explained && fabs(log(*weight / before)) < 0.02)
            break;
        data = spectrum_sums(&seen.lines[0], *weight);
        probe = probe_sums(&seen, *weight);
    }
    if (seen.rule == RULE_EVIDENCE && isnan(seen.noise))
        run->chosen.noise.sd =
            sqrt(fmax(seen.total - spectrum_sums(&seen.lines[0], *weight).explained, 0) / seen.values);
    return TFM_OK;
}
