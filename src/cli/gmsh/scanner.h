/* The words and numbers of a Gmsh file. */
#ifndef CLI_GMSH_SCANNER_H
#define CLI_GMSH_SCANNER_H

#include "cli/failure.h"

#include <stdbool.h>
#include <stddef.h>

/* The first failure sticks in `status`, and from then on every number is 0 and every word empty. */
typedef struct scanner {
    const char *start, *at, *end;
    bool binary;    /* whether the next numbers are */
    bool swapped;   /* whether their byte order is the opposite of ours */
    int size_bytes; /* of a binary count or tag */
    tfm_status status;
} scanner;

enum { WORD_SIZE = 64 };

/* Fail at the present line or byte. */
void scan_fail(scanner *in, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The next word, cut to fit; empty at the end of the file. */
const char *scan_word(scanner *in, char word[WORD_SIZE]);
const char *scan_quoted(scanner *in, char word[WORD_SIZE]);

/* Go past the end of this line, after which the numbers are binary or not. */
void scan_begin_data(scanner *in, bool binary);

int32_t scan_int(scanner *in);
int64_t scan_size(scanner *in);
double scan_real(scanner *in);

/* A number of things that are yet to come, which therefore cannot exceed the bytes that are left. */
int64_t scan_count(scanner *in);

#endif
