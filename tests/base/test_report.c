#include "support/testing.h"

#include "base/report.h"

#include <math.h>
#include <string.h>

static tfm_options *stage_from(pool *owner, const char *settings) {
    tfm_options *options = options_from(settings);
    assert_ok(pool_adopt(owner, options, shared_release));
    return options;
}

TEST(a_merge_replaces_figures_and_repeats_no_warning) {
    SCRATCH(scratch);
    report first = {.owner = &scratch}, second = {.owner = &scratch};
    report_number(&first, FIG_ITERATIONS, 1);
    report_warn(&first, "%d %% are missing", 5);
    report_number(&second, FIG_ITERATIONS, 2);
    report_array(&second, FIG_ITERATIONS, 4, 1, (double[]){3});
    report_warn(&second, "5 %% are missing");
    assert_ok(report_merge(&first, &second));
    assert_true(first.figure_count == 2 && first.warning_count == 1);
    assert_near(report_find(&first, FIG_ITERATIONS, 0)->numbers[0], 2, 0);
    assert_near(report_find(&first, FIG_ITERATIONS, 4)->numbers[0], 3, 0);
    assert_null(report_find(&first, FIG_SAMPLES, 0));
}

TEST(a_failure_sticks) {
    SCRATCH(scratch);
    report broken = {.owner = &scratch}, other = {.owner = &scratch};
    text json = {.owner = &scratch};
    report_array(&broken, FIG_RESIDUAL_HISTORY, 0, INT64_MAX, NULL);
    report_number(&broken, FIG_ITERATIONS, 1);
    assert_fails(report_merge(&other, &broken), TFM_ERROR_MEMORY, "out of memory");
    assert_fails(report_json(&broken, 0, NULL, &json), TFM_ERROR_MEMORY, "out of memory");
}

TEST(options_given_in_vain_are_warned_of) {
    SCRATCH(scratch);
    tfm_options *model = stage_from(&scratch, "young=5 poisson=0.3 rho=0.5 threads=2 pixel-size=1");
    tfm_options *solver = stage_from(&scratch, "young=5 poisson=0.4");
    option_number(model, OPT_YOUNG);
    option_number(model, OPT_POISSON);
    report notes = {.owner = &scratch};
    report_ignored_options(&notes, 3, (const tfm_options *[]){model, NULL, solver});
    assert_int_equal(notes.warning_count, 2);
    assert_contains(notes.warnings[0], "'poisson' = 0.4");
    assert_contains(notes.warnings[1], "'rho' has no effect");
}

TEST(json_holds_the_figures_and_the_options_that_were_read) {
    SCRATCH(scratch);
    tfm_options *options = stage_from(&scratch, "thickness=inf domain=0,1,0,2 confine=on rho=0.5 pixel-size=0.2");
    const option_id read[] = {OPT_THICKNESS, OPT_DOMAIN, OPT_CONFINE, OPT_POISSON, OPT_METHOD, OPT_YOUNG};
    for (int i = 0; i < COUNT_OF(read); i++) option_text(options, read[i]);
    report notes = {.owner = &scratch};
    report_text(&notes, FIG_MODEL, "layer");
    report_array(&notes, FIG_RESIDUAL_HISTORY, 0, 2, (double[]){0.25, NAN});
    report_array(&notes, FIG_LABELS, 0, 1, (double[]){7});
    report_array(&notes, FIG_STRAIN_ENERGY, 7, 1, (double[]){1e-13});
    report_warn(&notes, "see \"this\"");
    text json = {.owner = &scratch};
    assert_ok(report_json(&notes, 1, (const tfm_options *[]){options}, &json));
    const char *const phrases[] = {"\"model\": \"layer\"",   "\"residual_history\": [0.25, null]",
                                   "\"labels\": [7]",        "{\"label\": 7, \"strain_energy_J\": 1e-13}",
                                   "\"thickness\": \"inf\"", "\"domain\": [0, 1, 0, 2]",
                                   "\"confine\": true",      "\"poisson\": 0.5",
                                   "\"method\": \"auto\"",   "\"pixel-size\": 0.2",
                                   "\"see \\\"this\\\"\""};
    for (int i = 0; i < COUNT_OF(phrases); i++) assert_contains(json.bytes, phrases[i]);
    assert_null(strstr(json.bytes, "rho"));
    assert_null(strstr(json.bytes, "young"));
}

TEST(every_figure_is_described_once) {
    for (int id = 0; id < FIGURE_COUNT; id++) {
        for (int other = 0; other < id; other++)
            assert_false(names_match(tfm_figure_info(id, "name"), figure_table[other].name));
        assert_contains("number array text", tfm_figure_info(id, "type"));
        assert_true(*tfm_figure_info(id, "help"));
    }
    assert_null(tfm_figure_info(FIGURE_COUNT, "name"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_merge_replaces_figures_and_repeats_no_warning),
        cmocka_unit_test(a_failure_sticks),
        cmocka_unit_test(options_given_in_vain_are_warned_of),
        cmocka_unit_test(json_holds_the_figures_and_the_options_that_were_read),
        cmocka_unit_test(every_figure_is_described_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
