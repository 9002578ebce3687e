/* Two doubles in one vector register, which every x86-64 and 64-bit ARM processor has. A sum of duos is two sums, and a
 * choice between duos takes no branch; compilers make neither of scalar code by themselves. */
#ifndef LINALG_DUO_H
#define LINALG_DUO_H

#include <math.h>
#include <stdint.h>

typedef double duo __attribute__((vector_size(16), aligned(8), may_alias));
typedef int64_t duo_mask __attribute__((vector_size(16)));

/* x where a comparison of duos holds, and 0 elsewhere. */
#define DUO_WHERE(comparison, x) ((duo)((duo_mask)(comparison) & (duo_mask)(x)))

static inline duo duo_max(duo a, duo b) {
    return (duo)((duo_mask)DUO_WHERE(a > b, a) | (duo_mask)DUO_WHERE(~(a > b), b));
}

static inline duo duo_sqrt(duo x) {
    return (duo){sqrt(x[0]), sqrt(x[1])};
}

static inline double duo_sum(duo x) {
    return x[0] + x[1];
}

#endif
