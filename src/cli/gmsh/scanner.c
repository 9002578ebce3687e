#include "cli/gmsh/scanner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void scan_fail(scanner *in, const char *format, ...) {
    if (in->status != TFM_OK) return;
    char cause[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    long long line = 1;
    for (const char *c = in->start; c < in->at; c++) line += *c == '\n';
    if (in->binary) in->status = FAIL("byte %td: %s", in->at - in->start, cause);
    else in->status = FAIL("line %lld: %s", line, cause);
    in->at = in->end;
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static void skip_space(scanner *in) {
    while (in->at < in->end && is_space(*in->at)) in->at++;
}

/* Words go into messages, so they keep only what can be printed. */
static const char *take(scanner *in, const char *stop, char word[WORD_SIZE]) {
    int length = 0;
    for (; in->at < stop; in->at++)
        if (length < WORD_SIZE - 1) word[length++] = (char)(*in->at >= ' ' && *in->at <= '~' ? *in->at : '?');
    word[length] = '\0';
    return word;
}

const char *scan_word(scanner *in, char word[WORD_SIZE]) {
    skip_space(in);
    const char *stop = in->at;
    while (stop < in->end && !is_space(*stop)) stop++;
    return take(in, stop, word);
}

const char *scan_quoted(scanner *in, char word[WORD_SIZE]) {
    skip_space(in);
    if (in->at == in->end || *in->at != '"') return scan_word(in, word);
    const char *stop = ++in->at;
    while (stop < in->end && *stop != '"' && *stop != '\n') stop++;
    take(in, stop, word);
    if (stop < in->end && *stop == '"') in->at++;
    else scan_fail(in, "the name \"%s lacks its closing quote", word);
    return word;
}

void scan_begin_data(scanner *in, bool binary) {
    while (binary && in->at < in->end && *in->at++ != '\n') continue;
    in->binary = binary;
}

static void scan_bytes(scanner *in, void *value, int size) {
    if (in->end - in->at < size) {
        scan_fail(in, "the file ends too early");
        return;
    }
    for (int i = 0; i < size; i++) ((char *)value)[in->swapped ? size - 1 - i : i] = *in->at++;
}

double scan_real(scanner *in) {
    double value = 0;
    if (in->binary) {
        scan_bytes(in, &value, sizeof value);
        return value;
    }
    char word[WORD_SIZE], *stop = NULL;
    value = strtod(scan_word(in, word), &stop);
    if (!*word) scan_fail(in, "the file ends too early");
    else if (*stop || stop == word + WORD_SIZE - 1) scan_fail(in, "expected a number and found '%s'", word);
    return in->status == TFM_OK ? value : 0;
}

static int64_t whole_number(scanner *in, double value, double least, double most) {
    if (value >= least && value <= most && value == (double)(int64_t)value) return (int64_t)value;
    scan_fail(in, "expected a whole number from %.0f to %.0f and found %.15g", least, most, value);
    return 0;
}

int32_t scan_int(scanner *in) {
    int32_t raw = 0;
    if (in->binary) scan_bytes(in, &raw, sizeof raw);
    return (int32_t)whole_number(in, in->binary ? raw : scan_real(in), -INT32_MAX, INT32_MAX);
}

int64_t scan_size(scanner *in) {
    const double exact = 9007199254740991;
    if (!in->binary) return whole_number(in, scan_real(in), 0, exact);
    if (in->size_bytes == 4) return whole_number(in, scan_int(in), 0, exact);
    int64_t raw = 0;
    scan_bytes(in, &raw, sizeof raw);
    return whole_number(in, (double)raw, 0, exact);
}

int64_t scan_count(scanner *in) {
    int64_t count = scan_size(in);
    if (count <= in->end - in->at) return count;
    scan_fail(in, "the file ends too early for the %lld entries that it announces", (long long)count);
    return 0;
}
