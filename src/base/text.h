/* Text and numbers, the same in every locale. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/pool.h"

#include <stdarg.h>

/* strtod and snprintf with a decimal point. */
double number_parse(const char *start, const char **end);
int text_print(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
int text_vprint(char *buffer, size_t size, const char *format, va_list arguments) PRINTF_LIKE(3, 0);

/* The shortest of 15 and 17 digits that reads back as the same number. */
enum { NUMBER_SIZE = 32 };
const char *number_print(char buffer[NUMBER_SIZE], double value);

tfm_status text_copy(pool *owner, const char *original, const char **copy);

/* Equality that ignores the case of ASCII letters and the difference between '-' and '_'. */
bool names_match(const char *a, const char *b);

/* The fewest insertions, deletions and substitutions that turn one name into the other. */
int name_distance(const char *a, const char *b);

/* The second string of the pair whose first is `key`, or NULL. */
const char *text_lookup(const char *key, int count, const char *const pairs[][2]);

/* A growing string: text json = {.owner = &scratch}. A failure sticks, so one check of `status` at the end does. */
typedef struct text {
    pool *owner;
    char *bytes;
    int64_t length, capacity;
    tfm_status status;
} text;

void text_append(text *out, const char *format, ...) PRINTF_LIKE(2, 3);

/* Append a quoted JSON string. */
void text_append_json(text *out, const char *string);

#endif
