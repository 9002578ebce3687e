/* Input that is legal but absurd ends in a message or in finite numbers, never in a crash, a hang or NaN. */
#include "support/scenario.h"
#include "support/testing.h"

#include "base/field.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool is_finite(const tfm_result *result) {
    tfm_field *traction = NULL;
    assert_ok(tfm_result_field(result, "traction", &traction));
    bool finite = true;
    for (int64_t i = 0; i < traction->count * traction->components; i++) finite &= isfinite(traction->values[i]) != 0;
    tfm_field_destroy(traction);
    return finite;
}

/* The number of misdeeds, 0 or 1, so that one run lists them all. */
static int misdeeds(const scenario *chosen, const char *extra, const sample_set *samples, const char *what) {
    tfm_options *options = NULL;
    tfm_field *usual = NULL, *odd = NULL;
    tfm_result *result = NULL;
    error_format("%s", "");
    bool refused = trip_inputs(&(trip){.scenario = chosen, .extra = extra}, &options, &usual) ||
                   (samples && samples_field(samples, &odd)) || tfm_reconstruct(options, odd ? odd : usual, &result);
    bool sound = refused ? *tfm_last_error() : is_finite(result);
    if (!sound) print_error("%s with %s: %s\n", refused ? "no message" : "not finite", what, chosen->settings);
    tfm_result_destroy(result);
    tfm_field_destroy(odd);
    tfm_field_destroy(usual);
    tfm_options_destroy(options);
    return !sound;
}

TEST(every_number_option_at_the_ends_of_the_floating_point_range) {
    const char *const values[] = {"1e-300", "1e300", "-1e300"};
    int count = 0;
    for (int id = 0; tfm_option_info(id, "name"); id++) {
        if (strcmp(tfm_option_info(id, "type"), "number") != 0 ||
            strstr("input simulate", tfm_option_info(id, "group")))
            continue;
        for (int k = 0; k < COUNT_OF(values); k++) {
            char setting[64];
            snprintf(setting, sizeof setting, "%s=%s", tfm_option_info(id, "name"), values[k]);
            for (const scenario *each = scenarios; each->settings; each++)
                count += misdeeds(each, setting, NULL, setting);
        }
    }
    assert_int_equal(count, 0);
}

TEST(absurd_boxes_and_moduli) {
    const char *const settings[] = {
        "domain=0,0,0,0",
        "domain=6,-6,6,-6",
        "domain=-1e308,1e308,-1e308,1e308",
        "domain=1e6,2e6,0,1",
        "cavity=0",
        "cavity=-1",
        "cavity=1e300 mesh-size=1e300 order=1",
        "cavity=1e-300,2,2",
        "region-young=-1",
        "region-young=0",
        "noise-sd=0",
        "poisson=-0.9999999999",
        "noise-region=0,0,0,0",
        "noise-region=-1e308,1e308,-1e308,1e308",
    };
    int count = 0;
    for (int k = 0; k < COUNT_OF(settings); k++)
        for (const scenario *each = scenarios; each->settings; each++)
            count += misdeeds(each, settings[k], NULL, settings[k]);
    assert_int_equal(count, 0);
}

/* Each coordinate becomes shift + stretch * itself and each value offset + gain * itself; values past `kept` are lost.
 */
typedef struct distortion {
    const char *name;
    double stretch[2], shift, gain, offset;
    int kept;
} distortion;

static const distortion distortions[] = {
    {"no displacement", {1, 1}, 0, 0, 0, SAMPLE_COUNT},
    {"drift alone", {1, 1}, 0, 0, 0.3, SAMPLE_COUNT},
    {"huge values", {1, 1}, 0, 1e300, 0, SAMPLE_COUNT},
    {"tiny values", {1, 1}, 0, 1e-300, 0, SAMPLE_COUNT},
    {"no valid value", {1, 1}, 0, 1, 0, 0},
    {"one valid value", {1, 1}, 0, 1, 0, 1},
    {"three valid values", {1, 1}, 0, 1, 0, 3},
    {"points on a line", {1, 0}, 0, 1, 0, SAMPLE_COUNT},
    {"points in one place", {0, 0}, 0, 1, 0, SAMPLE_COUNT},
    {"points in a sliver", {1, 1e-30}, 0, 1, 0, SAMPLE_COUNT},
    {"a huge view", {1e300, 1e300}, 0, 1, 0, SAMPLE_COUNT},
    {"a tiny view", {1e-300, 1e-300}, 0, 1, 0, SAMPLE_COUNT},
    {"a distant view", {1, 1}, 1e15, 1, 0, SAMPLE_COUNT},
};

TEST(degenerate_data) {
    int count = 0;
    for (const distortion *how = distortions; how < distortions + COUNT_OF(distortions); how++)
        for (const scenario *each = scenarios; each->settings; each++) {
            sample_set samples = samples_make(each->layout, 1);
            for (int i = 0; i < SAMPLE_COUNT * samples.dimension; i++) {
                int point = i / samples.dimension, axis = i % samples.dimension;
                if (axis < 2) samples.points[i] = how->shift + how->stretch[axis] * samples.points[i];
                samples.values[i] = point < how->kept ? how->offset + how->gain * samples.values[i] : NAN;
            }
            count += misdeeds(each, NULL, &samples, how->name);
        }
    assert_int_equal(count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_number_option_at_the_ends_of_the_floating_point_range),
        cmocka_unit_test(absurd_boxes_and_moduli),
        cmocka_unit_test(degenerate_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
