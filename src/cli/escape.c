#include "cli/escape.h"

#include "cli/flags.h"

#include <stdio.h>
#include <string.h>

/* The length of the UTF-8 character at `text`, or 0 if it is a control character or not valid. */
static size_t printable_length(const char *text, size_t available) {
    const unsigned char *b = (const unsigned char *)text;
    if (b[0] < 0x80) return b[0] >= ' ' && b[0] != 0x7F;
    size_t length = 2 + (b[0] >= 0xE0) + (b[0] >= 0xF0);
    if (b[0] < 0xC2 || b[0] > 0xF4 || length > available) return 0;
    unsigned code = b[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((b[i] & 0xC0U) != 0x80U) return 0;
        code = code << 6U | (b[i] & 0x3FU);
    }
    static const unsigned least[] = {0xA0, 0x800, 0x10000};
    return code >= least[length - 2] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

/* Copy text, with `escape` before each of the `special` characters. */
static void append_escaped(buffer *out, const char *text, size_t length, const char *special, char escape) {
    for (const char *end = text + length; text < end;) {
        size_t size = printable_length(text, (size_t)(end - text));
        if (size == 1 && strchr(special, *text)) buffer_append(out, &escape, 1);
        if (size > 0) buffer_append(out, text, size);
        else if (escape == '\\' && (unsigned char)*text < 0x80) buffer_print(out, "\\u%04x", (unsigned)*text);
        else buffer_print(out, "?");
        text += size > 0 ? size : 1;
    }
}

void append_plain(buffer *out, const char *text, size_t length) {
    append_escaped(out, text, length, "", 0);
}

void append_json(buffer *out, const char *text, size_t length) {
    buffer_print(out, "\"");
    append_escaped(out, text, length, "\"\\", '\\');
    buffer_print(out, "\"");
}

void append_cell(buffer *out, const char *text) {
    char first = text[strspn(text, " ")];
    buffer_print(out, first && strchr("=+-@", first) ? "\"'" : "\"");
    append_escaped(out, text, strlen(text), "\"", '"');
    buffer_print(out, "\"");
}

/* The length of a phrase such as "option 'young'" at the start of a text, and the flag that replaces it; else 0. */
static size_t option_phrase(const char *text, size_t available, char flag[96]) {
    static const char *const leads[][2] = {{"no option '", "no flag "}, {"option '", ""}, {"you mean '", "you mean "}};
    for (int i = 0; i < COUNT_OF(leads); i++) {
        size_t lead = strlen(leads[i][0]);
        if (strncmp(text, leads[i][0], lead) != 0) continue;
        size_t name = strcspn(text + lead, "'");
        if (lead + name >= available || name >= 64) return 0;
        snprintf(flag, 96, "%s--%.*s", leads[i][1], (int)name, text + lead);
        return i == 0 || flag_find(flag + strlen(leads[i][1]) + 2) >= 0 ? lead + name + 1 : 0;
    }
    return 0;
}

void append_message(buffer *out, const char *message, size_t length) {
    size_t copied = 0;
    for (size_t at = 0; at < length; at++) {
        char flag[96];
        size_t phrase = option_phrase(message + at, length - at, flag);
        if (phrase == 0) continue;
        append_plain(out, message + copied, at - copied);
        append_plain(out, flag, strlen(flag));
        copied = at + phrase;
        at = copied - 1;
    }
    append_plain(out, message + copied, length - copied);
}
