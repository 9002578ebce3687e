#include "linalg/stencil.h"
#include "support/testing.h"

enum { ROWS = 60, COLUMNS = 67, TAPS = 3 };

/* A filter with every way to end a run: another length, an empty row, another column, and another value. */
static sparse *broken_filter(pool *owner) {
    sparse *matrix = NULL;
    assert_ok(sparse_create(owner, ROWS, COLUMNS, (int64_t)ROWS * TAPS, &matrix));
    for (int row = 0, entry = 0; row < ROWS; row++) {
        for (int k = 0; k < (row == 14 ? 2 : row == 15 ? 0 : TAPS); k++, entry++) {
            matrix->column[entry] = row + 3 * k + (row == 30 && k == 1);
            matrix->value[entry] = row == 47 && k == 2 ? 5 : 0.3 - k;
        }
        matrix->start[row + 1] = entry;
    }
    return matrix;
}

TEST(a_stencil_multiplies_as_its_sparse_matrix_does) {
    SCRATCH(scratch);
    const sparse *matrix = broken_filter(&scratch);
    const stencil *runs = NULL;
    assert_ok(stencil_create(&scratch, matrix, &runs));
    double x[3 * COLUMNS], found[3 * COLUMNS], expected[3 * COLUMNS];
    random_values(1, COUNT_OF(x), x);
    for (int components = 1; components <= 3; components++) {
        stencil_apply(runs, components, x, found);
        sparse_apply(matrix, components, x, expected);
        assert_near(relative_distance((int64_t)components * ROWS, found, expected), 0, 1e-15);
        stencil_apply_transposed(runs, components, x, found);
        sparse_apply_transposed(matrix, components, x, expected);
        assert_near(relative_distance((int64_t)components * COLUMNS, found, expected), 0, 1e-15);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_stencil_multiplies_as_its_sparse_matrix_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
