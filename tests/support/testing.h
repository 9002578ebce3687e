/* cmocka, and the assertions that every test needs. */
#ifndef SUPPORT_TESTING_H
#define SUPPORT_TESTING_H

#include <tfm/tfm.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* Declare a test, which has no use for cmocka's state: TEST(adds_up) { ... } */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* The call succeeds; if not, the library's message is shown. */
#define assert_ok(call) expect_status(call, TFM_OK, "", #call, __FILE__, __LINE__)

/* The call fails with this status and a message that contains `phrase`. */
#define assert_fails(call, status, phrase) expect_status(call, status, phrase, #call, __FILE__, __LINE__)

/* |value - expected| <= tolerance, which NaN never is. */
#define assert_near(value, expected, tolerance) expect_near(value, expected, tolerance, #value, __FILE__, __LINE__)

#define assert_contains(text, phrase) expect_phrase(text, phrase, __FILE__, __LINE__)

void expect_status(tfm_status status, tfm_status expected, const char *phrase, const char *call, const char *file,
                   int line);
void expect_near(double value, double expected, double tolerance, const char *expression, const char *file, int line);
void expect_phrase(const char *text, const char *phrase, const char *file, int line);

/* Set options from words such as "young=10kPa poisson=0.3". */
tfm_status options_apply(tfm_options *options, const char *settings);

/* New options with those settings, which the caller destroys. */
tfm_options *options_from(const char *settings);

/* |values - reference| / |reference| in the Euclidean norm. */
double relative_distance(int64_t count, const double *values, const double *reference);

/* Fill an array with standard normal numbers. */
void random_values(uint64_t seed, int64_t count, double *values);

#endif
