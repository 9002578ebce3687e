#include "support/testing.h"

#include "base/random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void expect_status(tfm_status status, tfm_status expected, const char *phrase, const char *call, const char *file,
                   int line) {
    if (status != expected) {
        print_error("%s gave '%s', not '%s': %s\n", call, tfm_status_name(status), tfm_status_name(expected),
                    status == TFM_OK ? "" : tfm_last_error());
        _fail(file, line);
    }
    expect_phrase(tfm_last_error(), phrase, file, line);
}

void expect_near(double value, double expected, double tolerance, const char *expression, const char *file, int line) {
    if (fabs(value - expected) <= tolerance) return;
    print_error("%s is %.15g, not %.15g within %g\n", expression, value, expected, tolerance);
    _fail(file, line);
}

void expect_phrase(const char *text, const char *phrase, const char *file, int line) {
    if (text && strstr(text, phrase)) return;
    print_error("\"%s\" is not in \"%s\"\n", phrase, text ? text : "(null)");
    _fail(file, line);
}

tfm_status options_apply(tfm_options *options, const char *settings) {
    char name[64], value[256];
    tfm_status status = TFM_OK;
    int used = 0;
    for (; status == TFM_OK && sscanf(settings, " %63[^=]=%255s%n", name, value, &used) == 2; settings += used)
        status = tfm_options_set(options, name, value);
    return status == TFM_OK && settings[strspn(settings, " ")] ? TFM_ERROR_ARGUMENT : status;
}

tfm_options *options_from(const char *settings) {
    tfm_options *options = NULL;
    assert_ok(tfm_options_create(&options));
    assert_ok(options_apply(options, settings));
    return options;
}

double relative_distance(int64_t count, const double *values, const double *reference) {
    double distance = 0, norm = 0;
    for (int64_t i = 0; i < count; i++) {
        distance += (values[i] - reference[i]) * (values[i] - reference[i]);
        norm += reference[i] * reference[i];
    }
    return sqrt(distance / norm);
}

void random_values(uint64_t seed, int64_t count, double *values) {
    random_stream stream = {seed};
    for (int64_t i = 0; i < count; i++) values[i] = random_normal(&stream);
}
