#include "io/decimal.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { EXACT_POWERS = 22, EXACT_DIGITS = 19, PRINTED_DIGITS = 15, LONGEST_NUMBER = 400 };

static const double powers_of_ten[EXACT_POWERS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* x 10^exponent with at most two roundings, for an exponent up to twice EXACT_POWERS in size. */
static long double scaled(long double x, int exponent) {
    int size = abs(exponent), first = size < EXACT_POWERS ? size : EXACT_POWERS;
    long double power = (long double)powers_of_ten[first] * powers_of_ten[size - first];
    return exponent < 0 ? x / power : x * power;
}

/* digits 10^exponent, where the rounding is certain. When both factors are exact, one operation rounds correctly
 * (Clinger). Otherwise extended precision does, unless its result lies next to a tie between two doubles. */
static bool convert_quickly(uint64_t digits, int exponent, double *value) {
    if (digits <= UINT64_C(1) << 53U && abs(exponent) <= EXACT_POWERS && FLT_EVAL_METHOD == 0) {
        *value = exponent < 0 ? (double)digits / powers_of_ten[-exponent] : (double)digits * powers_of_ten[exponent];
        return true;
    }
    if (abs(exponent) > 2 * EXACT_POWERS) return false;
    long double wide = scaled((long double)digits, exponent), doubt = 2 * LDBL_EPSILON * wide;
    *value = (double)wide;
    return (double)(wide - doubt) == (double)(wide + doubt);
}

static double convert_slowly(const char *start, const char *end) {
    char copy[LONGEST_NUMBER + 1] = "";
    for (int i = 0; i < end - start; i++) copy[i] = (char)(start[i] == ',' ? '.' : start[i]);
    return number_parse(copy, NULL);
}

/* Read what follows the digits, which is nothing or an exponent. */
static bool parse_exponent(const char *at, const char *end, int *exponent) {
    if (at == end) return true;
    if (*at != 'e' && *at != 'E') return false;
    bool negative = ++at < end && *at == '-';
    if (at < end && (*at == '-' || *at == '+')) at++;
    if (at == end) return false;
    int size = 0;
    for (; at < end && is_digit(*at); at++)
        if (size < 100000) size = 10 * size + (*at - '0');
    *exponent += negative ? -size : size;
    return at == end;
}

bool decimal_parse(const char *start, const char *end, double *value, char *mark) {
    if (start == end || end - start > LONGEST_NUMBER) return false;
    const char *first = start + (*start == '-' || *start == '+'), *at = first, *point = NULL;
    uint64_t digits = 0;
    int significant = 0;
    for (; at < end; at++) {
        if (is_digit(*at)) {
            if (significant < EXACT_DIGITS) digits = 10 * digits + (uint64_t)(*at - '0');
            significant += digits != 0;
        } else if (!point && (*at == '.' || (*at == ',' && at + 1 < end))) {
            point = at;
        } else {
            break;
        }
    }
    int exponent = point ? (int)(point + 1 - at) : 0;
    if (at - first == (point != NULL) || !parse_exponent(at, end, &exponent)) return false;
    *mark = (char)(point ? *point : 0);
    if (significant > EXACT_DIGITS || !convert_quickly(digits, exponent, value)) *value = convert_slowly(first, end);
    if (*start == '-') *value = -*value;
    return true;
}

/* Lay out digits whose first has the weight 10^exponent, as %g does. */
static char *lay_out(char *out, const char *digits, int count, int exponent) {
    bool scientific = exponent < -4 || exponent >= PRINTED_DIGITS;
    int lead = scientific ? 0 : exponent;
    for (int place = lead > 0 ? lead : 0; place >= 0 || place > lead - count; place--) {
        if (place == -1) *out++ = '.';
        *out++ = (char)(place <= lead && place > lead - count ? digits[lead - place] : '0');
    }
    if (!scientific) return out;
    const char tail[] = {'e', exponent < 0 ? '-' : '+', (char)('0' + abs(exponent) / 10),
                         (char)('0' + abs(exponent) % 10)};
    return (char *)memcpy(out, tail, sizeof tail) + sizeof tail;
}

char *decimal_print(char *out, double value) {
    if (isnan(value)) return stpcpy(out, "nan");
    if (value == 0) return stpcpy(out, "0");
    double size = fabs(value);
    if (size < 1e-28 || size > 1e28) return out + text_print(out, NUMBER_SIZE, "%.15g", value);
    /* The binary exponent gives the decimal one, or one less. */
    int exponent = (int)floor(ilogb(size) * 0.30102999566398120);
    long double whole = scaled(size, PRINTED_DIGITS - 1 - exponent) + 0.5L;
    while (whole >= powers_of_ten[PRINTED_DIGITS]) whole = scaled(size, PRINTED_DIGITS - 1 - ++exponent) + 0.5L;
    char digits[PRINTED_DIGITS];
    int64_t rest = (int64_t)whole;
    for (int i = PRINTED_DIGITS - 1; i >= 0; i--, rest /= 10) digits[i] = (char)('0' + rest % 10);
    int count = PRINTED_DIGITS;
    while (count > 1 && digits[count - 1] == '0') count--;
    if (value < 0) *out++ = '-';
    return lay_out(out, digits, count, exponent);
}
