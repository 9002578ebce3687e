#include "linalg/sparse.h"

#include <string.h>

tfm_status sparse_create(pool *owner, int64_t rows, int64_t columns, int64_t entries, sparse **matrix) {
    if (columns > INT32_MAX)
        return FAIL(TFM_ERROR_MEMORY, "a matrix of %lld columns is too large; use fewer unknowns", (long long)columns);
    sparse *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    TRY(ALLOC(owner, fresh->start, rows + 1));
    TRY(ALLOC(owner, fresh->column, entries));
    TRY(ALLOC(owner, fresh->value, entries));
    fresh->rows = rows;
    fresh->columns = columns;
    *matrix = fresh;
    return TFM_OK;
}

static inline void gather(const sparse *matrix, int64_t components, const double *restrict x, double *restrict y) {
    for (int64_t i = 0; i < matrix->rows; i++) {
        double sum[3] = {0};
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            for (int c = 0; c < components; c++) sum[c] += matrix->value[k] * x[matrix->column[k] * components + c];
        for (int c = 0; c < components; c++) y[i * components + c] = sum[c];
    }
}

static inline void scatter(const sparse *matrix, int64_t components, const double *restrict x, double *restrict y) {
    memset(y, 0, sizeof *y * (size_t)(matrix->columns * components));
    for (int64_t i = 0; i < matrix->rows; i++)
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            double *target = &y[matrix->column[k] * components], value = matrix->value[k];
            for (int c = 0; c < components; c++) target[c] += value * x[i * components + c];
        }
}

/* A constant number of components lets the compiler unroll the inner loop. */
void sparse_apply(const sparse *matrix, int components, const double *x, double *y) {
    if (components == 1) gather(matrix, 1, x, y);
    else if (components == 2) gather(matrix, 2, x, y);
    else gather(matrix, 3, x, y);
}

void sparse_apply_transposed(const sparse *matrix, int components, const double *x, double *y) {
    if (components == 1) scatter(matrix, 1, x, y);
    else if (components == 2) scatter(matrix, 2, x, y);
    else scatter(matrix, 3, x, y);
}

/* Of a P2 triangle of area 1, a corner has the diagonal 1/30 and the row sum 0, and an edge node 8/45 and 1/3. */
void sparse_lump(const sparse *mass, double *shares) {
    double total = 0, sum = 0;
    for (int64_t i = 0; i < mass->rows; i++) {
        shares[i] = 0;
        for (int64_t k = mass->start[i]; k < mass->start[i + 1]; k++) {
            total += mass->value[k];
            shares[i] += ((mass->column[k] == i ? 5.0 / 2 : 0) - 7.0 / 12) * mass->value[k];
        }
        sum += shares[i];
    }
    for (int64_t i = 0; i < mass->rows; i++) shares[i] *= total / sum;
}
