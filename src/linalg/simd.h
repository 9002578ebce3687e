/* Help for the innermost loops. */
#ifndef LINALG_SIMD_H
#define LINALG_SIMD_H

/* A function that is compiled afresh for the constant sizes of each caller. */
#define INLINE static inline __attribute__((always_inline))

/* Before a loop of a small constant length. */
#define UNROLL _Pragma("GCC unroll 16")

#endif
