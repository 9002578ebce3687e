#include "support/testing.h"

#include "base/options.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static int create_options(void **state) {
    *state = options_from("");
    return 0;
}

static int destroy_options(void **state) {
    tfm_options_destroy(*state);
    return 0;
}

static const char *value_of(const tfm_options *options, const char *name) {
    const char *value = NULL;
    assert_ok(tfm_options_get(options, name, &value));
    return value;
}

static void values_take_a_canonical_form(void **state) {
    const char *const cases[][3] = {
        {"young", "49kPa", "49000"},
        {"YOUNG", " 2 MPa ", "2000000"},
        {"thickness", "0.3mm", "300"},
        {"thickness", "inf", "inf"},
        {"noise_level", "5%", "0.05"},
        {"poisson", "0.5", "0.5"},
        {"max-iterations", "1e3", "1000"},
        {"confine", "TRUE", "yes"},
        {"confine", "0", "no"},
        {"method", "Newton_CG", "newton-cg"},
        {"domain", "-1mm, 2 ,3nm,4", "-1000,2,0.003,4"},
        {"poisson", NULL, "0.5"},
        {"young", NULL, ""},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_ok(tfm_options_set(*state, cases[i][0], cases[i][1]));
        assert_string_equal(value_of(*state, cases[i][0]), cases[i][2]);
    }
}

static void a_refused_value_is_named_and_changes_nothing(void **state) {
    const char *const cases[][3] = {
        {"young", "0", "(0,inf)"},
        {"young", "inf", "(0,inf)"},
        {"young", "1e308MPa", "(0,inf)"},
        {"young", "nan", "a number"},
        {"young", "", "a number"},
        {"young", "10um", "give it in Pa"},
        {"young", "10mPa", "'mPa'"},
        {"young", "10 000", "'10 000'"},
        {"poisson", "0,45", "decimal point"},
        {"poisson", "0.51", "0.51"},
        {"poisson", "0.3Pa", "plain"},
        {"order", "1.5", "whole number"},
        {"confine", "maybe", "yes or no"},
        {"method", "cg", "cgne"},
        {"domain", "0,1,2", "length"},
        {"domain", "0,1,2,3,", "number"},
        {"domain", "0,inf,0,1", "finite"},
        {"mask", "cell.png", "takes a field"},
        {"region-young", "1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8", "length"},
    };
    assert_ok(options_apply(*state, "young=7 domain=1,2,3,4"));
    tfm_options *before = NULL;
    assert_ok(tfm_options_copy(*state, &before));
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(tfm_options_set(*state, cases[i][0], cases[i][1]), TFM_ERROR_OPTION, cases[i][2]);
        assert_contains(tfm_last_error(), cases[i][0]);
        assert_string_equal(value_of(*state, cases[i][0]), value_of(before, cases[i][0]));
    }
    tfm_options_destroy(before);
}

static void overlong_names_and_values_are_refused(void **state) {
    char ones[2 * OPTION_TEXT_MAX] = "";
    memset(ones, '1', sizeof ones - 1);
    assert_fails(tfm_options_set(*state, "young", ones), TFM_ERROR_OPTION, "longer than");
    assert_fails(tfm_options_set(*state, ones, "1"), TFM_ERROR_OPTION, "no option");
}

static void the_longest_list_keeps_every_digit(void **state) {
    SCRATCH(scratch);
    text list = {.owner = &scratch};
    for (int i = 0; i < OPTION_LIST_MAX; i++) text_append(&list, "%s1.2345678901234567e+100", i ? "," : "");
    assert_ok(tfm_options_set(*state, "region-young", list.bytes));
    assert_int_equal(strlen(value_of(*state, "region-young")), list.length);
    const double *numbers = NULL;
    assert_int_equal(option_list(*state, OPT_REGION_YOUNG, &numbers), OPTION_LIST_MAX);
    assert_near(numbers[OPTION_LIST_MAX - 1], 1.2345678901234567e+100, 0);
}

static void a_misspelt_name_gets_the_nearest(void **state) {
    assert_fails(tfm_options_set(*state, "yuong", "1"), TFM_ERROR_OPTION, "did you mean 'young'");
    assert_fails(tfm_options_set_number(*state, "meshsize", 1), TFM_ERROR_OPTION, "did you mean 'mesh-size'");
}

static void reading_marks_an_option_but_not_its_copies(void **state) {
    tfm_options *options = *state, *copy = NULL;
    double value = 0;
    assert_fails(option_require(options, OPT_YOUNG, &value), TFM_ERROR_OPTION, "'young' is needed");
    assert_ok(tfm_options_set_number(options, "tau", 4.0 / 3));
    assert_true(option_given(options, OPT_TAU) && !options->values[OPT_TAU].used);
    assert_near(option_number(options, OPT_TAU), 4.0 / 3, 0);
    assert_ok(tfm_options_copy(options, &copy));
    assert_true(options->values[OPT_TAU].used && !copy->values[OPT_TAU].used);
    assert_ok(tfm_options_set(options, "tau", NULL));
    assert_true(option_given(copy, OPT_TAU) && !option_given(options, OPT_TAU));
    tfm_options_destroy(copy);
}

static void options_keep_their_fields(void **state) {
    tfm_field *field = NULL;
    assert_ok(tfm_field_create_grid(2, 3, 0, 0, 1, 1, 0, NULL, &field));
    assert_fails(tfm_options_set_field(*state, "young", field), TFM_ERROR_OPTION, "not a field");
    assert_ok(tfm_options_set_field(*state, "at", field));
    tfm_field_destroy(field);
    int64_t count = 0;
    assert_ok(tfm_field_shape(option_field(*state, OPT_AT), &count, NULL, NULL));
    assert_int_equal(count, 6);
    assert_string_equal(value_of(*state, "at"), "given");
    assert_ok(tfm_options_set(*state, "at", NULL));
    assert_null(option_field(*state, OPT_AT));
}

static int32_t stop_at_three(void *calls, const char *stage, int64_t iteration, double residual) {
    *(int *)calls += strcmp(stage, "fit") == 0 && residual == 0.5;
    return iteration == 3;
}

static void progress_can_cancel(void **state) {
    int calls = 0;
    assert_ok(progress(*state, "fit", 3, 0.5));
    assert_ok(tfm_options_set_progress(*state, stop_at_three, &calls));
    assert_ok(progress(*state, "fit", 2, 0.5));
    assert_fails(progress(*state, "fit", 3, 0.5), TFM_ERROR_CANCELLED, "'fit', at step 3");
    assert_int_equal(calls, 2);
}

/* The command's flags, the bindings' keywords and the manual all rest on the table. */
static void every_row_of_the_table_is_sound(void **state) {
    for (int id = 0; id < OPTION_COUNT; id++) {
        const char *name = tfm_option_info(id, "name"), *type = tfm_option_info(id, "type");
        assert_int_equal(strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-"), strlen(name));
        for (int other = 0; other < id; other++) assert_false(names_match(name, option_table[other].name));
        assert_contains("number integer flag choice list text field mesh", type);
        const char *help = tfm_option_info(id, "help"), *range = tfm_option_info(id, "range");
        assert_int_equal(help[strlen(help) - 1], '.');
        if (strstr("number integer list", type)) assert_true(strspn(range, "([") == 1 && strchr(range, ','));
        assert_string_equal(value_of(*state, name), tfm_option_info(id, "default"));
    }
    assert_null(tfm_option_info(OPTION_COUNT, "name"));
    assert_null(tfm_option_info(0, "colour"));
}

#define WITH_OPTIONS(test) cmocka_unit_test_setup_teardown(test, create_options, destroy_options)

int main(void) {
    const struct CMUnitTest tests[] = {
        WITH_OPTIONS(values_take_a_canonical_form),
        WITH_OPTIONS(a_refused_value_is_named_and_changes_nothing),
        WITH_OPTIONS(overlong_names_and_values_are_refused),
        WITH_OPTIONS(the_longest_list_keeps_every_digit),
        WITH_OPTIONS(a_misspelt_name_gets_the_nearest),
        WITH_OPTIONS(reading_marks_an_option_but_not_its_copies),
        WITH_OPTIONS(options_keep_their_fields),
        WITH_OPTIONS(progress_can_cancel),
        WITH_OPTIONS(every_row_of_the_table_is_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
