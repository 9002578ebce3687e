/* Failing with a message, and passing a failure on. */
#ifndef BASE_STATUS_H
#define BASE_STATUS_H

#include <tfm/base.h>

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

/* Store this thread's message. An argument may be tfm_last_error(), to add context to it. */
void error_format(const char *format, ...) PRINTF_LIKE(1, 2);

/* return FAIL(TFM_ERROR_DATA, "what is wrong, with the value; what to do", ...); */
#define FAIL(status, ...) (error_format(__VA_ARGS__), (tfm_status)(status))

/* Return on failure. Safe wherever resources belong to a pool. */
#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        tfm_status tried = (call);                                                                                     \
        if (tried != TFM_OK) return tried;                                                                             \
    } while (0)

/* Guards of public functions. */
#define REQUIRE(pointer) TRY((pointer) ? TFM_OK : FAIL(TFM_ERROR_ARGUMENT, "%s: %s is NULL", __func__, #pointer))
#define REQUIRE_OUTPUT(handle)                                                                                         \
    REQUIRE(handle);                                                                                                   \
    *(handle) = NULL

/* Check that a caller's array exists and has the expected length. */
tfm_status require_array(const char *name, const void *array, int64_t length, int64_t expected);

/* The same, and that every value is finite. */
tfm_status require_finite(const char *name, const double *array, int64_t length, int64_t expected);

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof(__typeof__(*(array)))))

#endif
