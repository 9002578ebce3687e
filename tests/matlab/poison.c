/* A host's BLAS that must never be reached, as MATLAB's with its 64-bit integers must not. */
#include <unistd.h>

enum { POISONED = 86 };

#define POISON(name)                                                                                                   \
    void name(void);                                                                                                   \
    void name(void) {                                                                                                  \
        _exit(POISONED);                                                                                               \
    }

POISON(dgemm_)
POISON(dpotrf_)
POISON(cblas_dgemm)
