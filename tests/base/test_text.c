/* Text, messages and units. */
#include "support/comma_locale.h"
#include "support/testing.h"

#include "base/text.h"
#include "base/units.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

TEST(printed_numbers_read_back_exactly) {
    char digits[NUMBER_SIZE];
    assert_string_equal(number_print(digits, 0.1), "0.1");
    assert_string_equal(number_print(digits, 0.1 + 0.2), "0.30000000000000004");
    double values[500] = {DBL_MAX, -DBL_MIN, DBL_TRUE_MIN, INFINITY};
    random_values(1, 496, values + 4);
    for (int i = 0; i < COUNT_OF(values); i++) {
        double value = i < 4 ? values[i] : ldexp(values[i], 4 * i - 1000);
        assert_true(number_parse(number_print(digits, value), NULL) == value);
    }
}

TEST(numbers_have_a_point_in_a_host_with_a_comma) {
    enter_comma_locale();
    char digits[NUMBER_SIZE];
    const char *end = NULL;
    assert_string_equal(number_print(digits, 1.5), "1.5");
    assert_near(number_parse("2.25,7", &end), 2.25, 0);
    assert_string_equal(end, ",7");
    snprintf(digits, sizeof digits, "%g", 1.5);
    assert_string_equal(digits, "1,5");
}

TEST(names_ignore_case_and_the_kind_of_dash) {
    assert_true(names_match("Noise_SD", "noise-sd"));
    assert_false(names_match("noise", "noise-sd"));
    assert_false(names_match("noise-sd", "noise"));
    assert_int_equal(name_distance("kitten", "sitting"), 3);
    assert_int_equal(name_distance("", "tau"), 3);
    assert_int_equal(name_distance("Mesh_Size", "mesh-size"), 0);
}

TEST(text_grows_past_any_boundary) {
    SCRATCH(scratch);
    for (int width = 60; width < 70; width++) {
        text out = {.owner = &scratch};
        for (int i = 0; i < 5; i++) text_append(&out, "%0*d", width, i);
        assert_ok(out.status);
        assert_int_equal(out.length, 5 * width);
        assert_int_equal(strlen(out.bytes), out.length);
        for (int i = 0; i < 5; i++) assert_int_equal(out.bytes[(i + 1) * width - 1], '0' + i);
    }
}

TEST(json_strings_are_escaped) {
    SCRATCH(scratch);
    text out = {.owner = &scratch};
    text_append_json(&out, "a\"b\\c\n5 µm %s");
    assert_string_equal(out.bytes, "\"a\\\"b\\\\c\\u000a5 µm %s\"");
}

TEST(a_message_may_quote_the_one_before) {
    error_format("line %d is short", 3);
    assert_fails(FAIL(TFM_ERROR_DATA, "a.csv: %s", tfm_last_error()), TFM_ERROR_DATA, "a.csv: line 3 is short");
}

TEST(a_long_message_is_cut_between_characters) {
    char euros[3 * 400 + 1] = "";
    for (size_t i = 0; i < 400; i++) memcpy(euros + 3 * i, "€", 4);
    for (int lead = 0; lead < 3; lead++) {
        error_format("%*s%s", lead, "", euros);
        assert_in_range(strlen(tfm_last_error()), 1000, 1023);
        assert_int_equal((strlen(tfm_last_error()) - lead) % 3, 0);
    }
}

TEST(every_status_has_its_name) {
    assert_string_equal(tfm_status_name(TFM_OK), "ok");
    assert_string_equal(tfm_status_name(TFM_ERROR_MEMORY), "memory");
    assert_string_equal(tfm_status_name(TFM_ERROR_CANCELLED), "cancelled");
    assert_string_equal(tfm_status_name(TFM_ERROR_CANCELLED + 1), "unknown");
    assert_string_equal(tfm_status_name(INT32_MIN), "unknown");
}

TEST(units_convert_within_their_kind) {
    const struct {
        const char *unit, *target;
        double factor;
    } cases[] = {{"nm", "um", 1e-3}, {"µm", "um", 1},  {"m", "um", 1e6}, {"KPA", "Pa", 1e3},
                 {"MPa", "Pa", 1e6}, {"min", "s", 60}, {"%", "", 0.01},  {"m/Pa", "um/Pa", 1e6},
                 {"mPa", "Pa", 0},   {"kPa", "um", 0}, {"%", "um", 0},   {"inch", "um", 0}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        double factor = 0;
        assert_int_equal(unit_factor(cases[i].unit, cases[i].target, &factor), cases[i].factor != 0);
        assert_near(factor, cases[i].factor, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(printed_numbers_read_back_exactly),
        cmocka_unit_test_teardown(numbers_have_a_point_in_a_host_with_a_comma, leave_comma_locale),
        cmocka_unit_test(names_ignore_case_and_the_kind_of_dash),
        cmocka_unit_test(text_grows_past_any_boundary),
        cmocka_unit_test(json_strings_are_escaped),
        cmocka_unit_test(a_message_may_quote_the_one_before),
        cmocka_unit_test(a_long_message_is_cut_between_characters),
        cmocka_unit_test(every_status_has_its_name),
        cmocka_unit_test(units_convert_within_their_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
