#include "run/error_bars.h"

#include "analysis/analysis.h"
#include "linalg/vector.h"
#include "run/result.h"

#include <math.h>

/* The running mean and squared deviation of one figure of one label, by Welford's method. */
typedef struct tally {
    figure_id id;
    int32_t label;
    double count, mean, squares;
} tally;

typedef struct sampling {
    pool *owner;
    const inversion *run;
    const box *view;
    const tfm_field *mask;
    const double *traction;
    double *squares, *displacement;
    tally *tallies;
    int64_t tally_count, tally_capacity;
} sampling;

static tfm_status count_figure(sampling *all, const figure *entry) {
    int64_t k = 0;
    while (k < all->tally_count && (all->tallies[k].id != entry->id || all->tallies[k].label != entry->label)) k++;
    TRY(RESERVE(all->owner, all->tallies, all->tally_capacity, k + 1));
    if (k == all->tally_count) all->tallies[all->tally_count++] = (tally){entry->id, entry->label, 0, 0, 0};
    tally *sums = &all->tallies[k];
    double value = entry->numbers[0], before = value - sums->mean;
    sums->mean += before / ++sums->count;
    sums->squares += before * (value - sums->mean);
    return TFM_OK;
}

static tfm_status take_sample(void *context, double *error) {
    sampling *all = context;
    const problem *task = all->run->task;
    int64_t n = task->map->traction_length;
    constraints_project(task->rules, error);
    for (int64_t i = 0; i < n; i++) all->squares[i] += error[i] * error[i];
    vector_add(n, 1, all->traction, error);
    SCRATCH(scratch);
    report figures = {.owner = &scratch};
    TRY(task->bare->trace(task->bare, error, all->displacement, NULL));
    TRY(analyse(task->where, all->view, all->mask, error, all->displacement, &figures));
    for (int64_t k = 0; k < figures.figure_count; k++)
        if (figures.figures[k].id == FIG_STRAIN_ENERGY || figures.figures[k].id == FIG_CONTRACTILITY)
            TRY(count_figure(all, &figures.figures[k]));
    return figures.status;
}

/* Student's 95 % quantile, to first order in 1 / count, widened for the error of the samples' mean. */
static void note_interval(const tally *sums, report *notes) {
    double quantile = (1.645 + 1.6 / (sums->count - 1)) * sqrt(1 + 1 / sums->count);
    double half = quantile * sqrt(sums->squares / (sums->count - 1));
    double interval[] = {sums->mean - half, sums->mean + half};
    figure_id id = sums->id == FIG_STRAIN_ENERGY ? FIG_STRAIN_ENERGY_INTERVAL : FIG_CONTRACTILITY_INTERVAL;
    report_array(notes, id, sums->label, 2, interval);
}

tfm_status error_bars(pool *owner, const tfm_model *model, inversion *run, const double *traction, double **sd,
                      report *notes) {
    const problem *task = run->task;
    int64_t n = task->map->traction_length;
    int count = (int)option_number(task->options, OPT_ERROR_SAMPLES);
    box storage;
    sampling all = {owner, run, result_view(model, task->samples, &storage), option_field(task->options, OPT_MASK),
                    .traction = traction};
    TRY(ALLOC(owner, all.squares, n));
    TRY(ALLOC(owner, all.displacement, n));
    TRY(task->method->draw_errors(run, count, take_sample, &all));
    for (int64_t i = 0; i < n; i++) all.squares[i] = sqrt(all.squares[i] / count);
    for (int64_t k = 0; k < all.tally_count; k++) note_interval(&all.tallies[k], notes);
    *sd = all.squares;
    return TFM_OK;
}
