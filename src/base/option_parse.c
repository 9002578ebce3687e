/* From the text of an option to its checked value. */
#include "base/options.h"
#include "base/text.h"
#include "base/units.h"

#include <math.h>
#include <string.h>

/* Whether a value lies in an interval written as "(0,inf]". */
static bool within(const char *interval, double value) {
    const char *cursor = NULL;
    double low = number_parse(interval + 1, &cursor);
    double high = number_parse(cursor + 1, &cursor);
    return (interval[0] == '[' ? value >= low : value > low) && (*cursor == ']' ? value <= high : value < high);
}

/* Read a number and its unit, up to a comma or the end, and move the cursor there. */
static tfm_status parse_quantity(const option_row *row, const char *whole, const char **cursor, double *value) {
    const char *rest = NULL;
    *value = number_parse(*cursor, &rest);
    if (rest == *cursor || isnan(*value))
        return FAIL(TFM_ERROR_OPTION, "option '%s' takes a number, not '%s'", row->name, whole);
    rest += strspn(rest, " ");
    char unit[16];
    size_t length = strcspn(rest, ", ");
    text_print(unit, sizeof unit, "%.*s", (int)length, rest);
    double factor = 1;
    if (length > 0 && !unit_factor(unit, row->unit, &factor))
        return FAIL(TFM_ERROR_OPTION, "option '%s' does not take the unit '%s' in '%s'; give %s%s", row->name, unit,
                    whole, *row->unit ? "it in " : "a plain number", row->unit);
    *value *= factor;
    *cursor = rest + length + strspn(rest + length, " ");
    return TFM_OK;
}

static tfm_status parse_number(const option_row *row, const char *given, option_value *value) {
    const char *cursor = given;
    double *number = value->numbers;
    TRY(parse_quantity(row, given, &cursor, number));
    if (*cursor)
        return FAIL(TFM_ERROR_OPTION, "option '%s' takes one number, written with a decimal point, not '%s'", row->name,
                    given);
    if (strcmp(row->type, "integer") == 0 && *number != floor(*number))
        return FAIL(TFM_ERROR_OPTION, "option '%s' takes a whole number, not '%s'", row->name, given);
    if (!within(row->range, *number))
        return FAIL(TFM_ERROR_OPTION, "option '%s' is %s, but must lie in %s", row->name, given, row->range);
    value->count = 1;
    number_print(value->text, *number);
    return TFM_OK;
}

static tfm_status parse_list(const option_row *row, const char *given, option_value *value) {
    const char *cursor = given;
    int length = 0;
    for (bool more = true; more && value->count < OPTION_LIST_MAX; value->count++) {
        double *number = &value->numbers[value->count];
        TRY(parse_quantity(row, given, &cursor, number));
        if (!isfinite(*number))
            return FAIL(TFM_ERROR_OPTION, "option '%s' takes finite numbers, not '%s'", row->name, given);
        char digits[NUMBER_SIZE];
        length += text_print(value->text + length, sizeof value->text - (size_t)length, "%s%s", value->count ? "," : "",
                             number_print(digits, *number));
        more = *cursor == ',';
        cursor += more;
    }
    if (*cursor || !within(row->range, value->count))
        return FAIL(TFM_ERROR_OPTION, "option '%s' takes a comma-separated list whose length is in %s, not '%s'",
                    row->name, row->range, given);
    return TFM_OK;
}

/* Find `given` among "a|b|c", and copy the listed spelling. */
static bool find_choice(const char *choices, const char *given, char found[OPTION_TEXT_MAX]) {
    while (*choices) {
        size_t length = strcspn(choices, "|");
        text_print(found, OPTION_TEXT_MAX, "%.*s", (int)length, choices);
        if (names_match(found, given)) return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static tfm_status parse_flag(const option_row *row, const char *given, option_value *value) {
    bool yes = find_choice("yes|true|on|1", given, value->text);
    if (!yes && !find_choice("no|false|off|0", given, value->text))
        return FAIL(TFM_ERROR_OPTION, "option '%s' takes yes or no, not '%s'", row->name, given);
    value->count = 1;
    value->numbers[0] = yes;
    text_print(value->text, sizeof value->text, "%s", yes ? "yes" : "no");
    return TFM_OK;
}

tfm_status option_parse(const option_row *row, const char *given, option_value *value) {
    *value = (option_value){0};
    if (strlen(given) >= OPTION_TEXT_MAX)
        return FAIL(TFM_ERROR_OPTION, "the value of option '%s' is longer than %d bytes", row->name,
                    OPTION_TEXT_MAX - 1);
    if (strcmp(row->type, "number") == 0 || strcmp(row->type, "integer") == 0) return parse_number(row, given, value);
    if (strcmp(row->type, "list") == 0) return parse_list(row, given, value);
    if (strcmp(row->type, "flag") == 0) return parse_flag(row, given, value);
    if (strcmp(row->type, "choice") == 0)
        return find_choice(row->range, given, value->text)
                   ? TFM_OK
                   : FAIL(TFM_ERROR_OPTION, "option '%s' takes one of %s, not '%s'", row->name, row->range, given);
    if (strcmp(row->type, "text") != 0)
        return FAIL(TFM_ERROR_OPTION, "option '%s' takes a %s, not the value '%s'", row->name, row->type, given);
    text_print(value->text, sizeof value->text, "%s", given);
    return TFM_OK;
}
