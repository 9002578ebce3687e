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

/* Append a run of digits to a number, which may overflow, and return their end. */
static const char *take_digits(const char *at, const char *end, uint64_t *digits) {
    uint64_t number = *digits;
    for (; at < end && is_digit(*at); at++) number = 10 * number + (uint64_t)(*at - '0');
    *digits = number;
    return at;
}

static bool overflowed(const char *first, const char *end) {
    while (first < end && (*first == '0' || !is_digit(*first))) first++;
    int count = 0;
    for (; first < end; first++) count += is_digit(*first);
    return count > EXACT_DIGITS;
}

bool decimal_parse(const char *start, const char *end, double *value, char *mark) {
    if (start == end || end - start > LONGEST_NUMBER) return false;
    uint64_t digits = 0;
    const char *first = start + (*start == '-' || *start == '+'), *point = take_digits(first, end, &digits);
    bool marked = point < end && (*point == '.' || (*point == ',' && point + 1 < end));
    const char *last = marked ? take_digits(point + 1, end, &digits) : point;
    int exponent = marked ? (int)(point + 1 - last) : 0, count = (int)(last - first) - marked;
    if (count == 0 || !parse_exponent(last, end, &exponent)) return false;
    *mark = (char)(marked ? *point : 0);
    if ((count > EXACT_DIGITS && overflowed(first, last)) || !convert_quickly(digits, exponent, value))
        *value = convert_slowly(first, end);
    if (*start == '-') *value = -*value;
    return true;
}

/* Write the last `count` digits of a number, with a point before the last `decimals` if there are any. */
static char *write_digits(char *out, uint64_t number, int count, int decimals) {
    char *end = out + count + (decimals > 0), *at = end;
    for (int i = 0; i < decimals; i++, number /= 10) *--at = (char)('0' + number % 10);
    if (decimals > 0) *--at = '.';
    for (; at > out; number /= 10) *--at = (char)('0' + number % 10);
    return end;
}

/* Lay out PRINTED_DIGITS digits whose first has the weight 10^exponent, as %g does. */
static char *lay_out(char *out, uint64_t digits, int exponent) {
    bool scientific = exponent < -4 || exponent >= PRINTED_DIGITS;
    int lead = scientific ? 0 : exponent, decimals = PRINTED_DIGITS - 1 - lead;
    for (; decimals >= 4 && digits % 10000 == 0; decimals -= 4) digits /= 10000;
    for (; decimals >= 1 && digits % 10 == 0; decimals--) digits /= 10;
    out = write_digits(out, digits, (lead > 0 ? lead : 0) + 1 + decimals, decimals);
    if (!scientific) return out;
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    return write_digits(out, (uint64_t)abs(exponent), 2, 0);
}

char *decimal_print(char *out, double value) {
    if (isnan(value)) return stpcpy(out, "nan");
    if (value == 0) return stpcpy(out, "0");
    double size = fabs(value);
    if (size < 1e-28 || size > 1e28) return out + text_print(out, NUMBER_SIZE, "%.15g", value);
    /* The binary exponent gives the decimal one, or one less. */
    int exponent = (int)floor(ilogb(size) * (M_LN2 / M_LN10));
    long double whole = scaled(size, PRINTED_DIGITS - 1 - exponent);
    while (whole >= powers_of_ten[PRINTED_DIGITS] - 0.5) whole = scaled(size, PRINTED_DIGITS - 1 - ++exponent);
    if (value < 0) *out++ = '-';
    return lay_out(out, (uint64_t)llrintl(whole), exponent);
}
