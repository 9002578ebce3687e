/* Choosing the method and the penalty. */
#include "inverse/inversion.h"

#include "base/machine.h"

#include <string.h>

static const driver *const drivers[] = {&bayes_driver,  &cgne_driver,     &landweber_driver,
                                        &newton_driver, &tikhonov_driver, &fttc_driver};

static prior_kind choose_penalty(const problem *task, bool h1) {
    const char *name = option_text(task->options, OPT_PENALTY);
    for (prior_kind kind = 0; kind < PRIOR_KINDS; kind++)
        if (strcmp(name, prior_names[kind]) == 0) return kind;
    return h1 ? PRIOR_H1 : task->automatic && task->where ? PRIOR_ADAPTIVE : PRIOR_L2;
}

static weight_rule choose_rule(const problem *task, prior_kind penalty) {
    tfm_options *options = task->options;
    if (option_given(options, OPT_WEIGHT)) return RULE_FIXED;
    if (option_given(options, OPT_RULE))
        return option_is(options, OPT_RULE, "gcv")        ? RULE_GCV
               : option_is(options, OPT_RULE, "evidence") ? RULE_EVIDENCE
                                                          : RULE_DISCREPANCY;
    bool noise_given = option_given(options, OPT_NOISE_SD) || option_given(options, OPT_NOISE_LEVEL) ||
                       option_given(options, OPT_NOISE_REGION) || option_given(options, OPT_NOISE_SAMPLE);
    return noise_given && !task->automatic && penalty != PRIOR_GROUP_L1 ? RULE_DISCREPANCY : RULE_EVIDENCE;
}

static tfm_status prepare_fttc(problem *task) {
    if (!task->bare->invert)
        return FAIL(TFM_ERROR_OPTION, "method 'fttc' has a periodic model of its own; create the model with it too");
    task->map = task->bare;
    return constraints_create(task->memory, task->options, NULL, NULL, &task->notes, &task->rules);
}

tfm_status problem_prepare(problem *task, const box *view, bool h1) {
    tfm_options *options = task->options;
    task->notes.owner = task->memory;
    for (int k = 0; k < COUNT_OF(drivers); k++)
        if (option_is(options, OPT_METHOD, drivers[k]->name)) task->method = drivers[k];
    report_text(&task->notes, FIG_METHOD, task->method->name);
    if (task->method == &fttc_driver) return prepare_fttc(task);
    if (task->bare->invert)
        return FAIL(TFM_ERROR_OPTION, "this model is the periodic one of method 'fttc'; create another for method '%s'",
                    task->method->name);
    task->automatic = task->method == &bayes_driver;
    prior_kind penalty = choose_penalty(task, h1);
    /* The penalties without a length scale leave only their weight to choose. */
    if (task->automatic && penalty != PRIOR_SMOOTH && penalty != PRIOR_ADAPTIVE) task->method = &tikhonov_driver;
    if (task->method == &tikhonov_driver) task->rule = choose_rule(task, penalty);
    task->statistical = task->automatic || task->rule == RULE_GCV || task->rule == RULE_EVIDENCE;
    int64_t n = task->bare->traction_length, m = task->bare->data_length;
    TRY(memory_require(8.0 * (task->statistical ? 28 : 10) * (double)(n + m), "the method",
                       "use fewer samples or a larger 'mesh-size'"));
    TRY(prior_basis_create(task->memory, penalty, task->where, view, n, option_threads(options), &task->basis));
    TRY(constraints_create(task->memory, options, task->where, view, &task->notes, &task->rules));
    return constraints_wrap(task->memory, task->rules, task->bare, &task->map);
}
