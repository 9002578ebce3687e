#include "base/machine.h"
#include "linalg/cholesky.h"
#include "support/testing.h"

#include <math.h>

typedef struct problem {
    sparse *matrix;
    cholesky *factor;
    cholesky_workspace *workspace;
} problem;

/* Diagonally dominant, on a lattice of nx x ny x nz nodes that each couple to their 26 neighbours. */
static problem lattice_problem(pool *owner, int nx, int ny, int nz, int block) {
    int count = nx * ny * nz, n = count * block;
    problem made = {0};
    double *points = pool_alloc(owner, 3LL * count, sizeof *points);
    assert_ok(sparse_create(owner, n, n, 27LL * block * n, &made.matrix));
    int64_t used = 0;
    for (int row = 0; row < n; row++) {
        int node = row / block, at[3] = {node % nx, node / nx % ny, node / nx / ny};
        for (int axis = 0; axis < 3; axis++) points[3 * node + axis] = at[axis];
        for (int k = 0; k < 27 * block; k++) {
            int x = at[0] + k / block % 3 - 1, y = at[1] + k / block / 3 % 3 - 1, z = at[2] + k / block / 9 - 1;
            if (x < 0 || x >= nx || y < 0 || y >= ny || z < 0 || z >= nz) continue;
            int column = (x + nx * (y + ny * z)) * block + k % block;
            made.matrix->column[used] = column;
            made.matrix->value[used++] = column == row ? 27.0 * block : sin(row + column);
        }
        made.matrix->start[row + 1] = used;
    }
    assert_ok(cholesky_analyse(owner, made.matrix, block, 3, points, &made.factor));
    assert_ok(cholesky_factor(made.factor, made.matrix));
    assert_ok(cholesky_workspace_create(owner, made.factor, &made.workspace));
    return made;
}

static double *random_vector(pool *owner, int64_t n) {

    double *x = pool_alloc(owner, n, sizeof *x);
    random_values(7, n, x);
    return x;
}

static void assert_solves(const problem *made, const cholesky *factor, int count) {
    SCRATCH(scratch);
    int64_t n = made->matrix->rows;
    double *exact = random_vector(&scratch, n * count), *x = random_vector(&scratch, n * count);
    for (int k = 0; k < count; k++) sparse_apply(made->matrix, 1, exact + k * n, x + k * n);
    assert_ok(cholesky_solve(factor, made->workspace, count, x));
    assert_near(relative_distance(n * count, x, exact), 0, 1e-13);
}

TEST(solves_every_size_and_block_width) {
    const int shapes[][4] = {{1, 1, 1, 1}, {2, 1, 1, 3}, {200, 1, 1, 1}, {23, 17, 1, 2}, {7, 6, 5, 3}};
    for (int s = 0; s < COUNT_OF(shapes); s++) {
        SCRATCH(scratch);
        problem made = lattice_problem(&scratch, shapes[s][0], shapes[s][1], shapes[s][2], shapes[s][3]);
        for (int count = 1; count < 20; count++) assert_solves(&made, made.factor, count);
    }
}

static double *diagonal_entry(const sparse *matrix, int64_t row) {
    int64_t k = matrix->start[row];
    while (matrix->column[k] != row) k++;
    return &matrix->value[k];
}

/* The largest goes to CHOLMOD, and the others to the factorization for small supernodes. */
TEST(refuses_an_indefinite_matrix_of_any_size) {
    for (int side = 1; side <= 13; side += 3) {
        SCRATCH(scratch);
        problem made = lattice_problem(&scratch, side, side, side, side == 13 ? 3 : 1);
        double *entry = diagonal_entry(made.matrix, made.matrix->rows / 2), kept = *entry;
        const double bad[] = {-1, 0, NAN, INFINITY};
        for (int k = 0; k < COUNT_OF(bad); k++) {
            *entry = bad[k];
            assert_fails(cholesky_factor(made.factor, made.matrix), TFM_ERROR_NUMERICAL, "not positive definite");
        }
        *entry = kept;
        assert_ok(cholesky_factor(made.factor, made.matrix));
        assert_solves(&made, made.factor, 1);
    }
}

TEST(factors_of_one_analysis_are_independent) {
    SCRATCH(scratch);
    problem made = lattice_problem(&scratch, 9, 8, 3, 2);
    cholesky *second = NULL;
    assert_ok(cholesky_share(&scratch, made.factor, &second));
    *diagonal_entry(made.matrix, 5) += 100;
    assert_ok(cholesky_factor(second, made.matrix));
    assert_solves(&made, second, 1);
    *diagonal_entry(made.matrix, 5) -= 100;
    assert_solves(&made, made.factor, 1);
}

typedef struct concurrent {
    const cholesky *factor;
    cholesky_workspace *workspaces[3];
    double *vectors[3];
} concurrent;

static void solve_one_of_three(void *context, int index) {
    concurrent *work = context;
    cholesky_solve(work->factor, work->workspaces[index], 9, work->vectors[index]);
}

TEST(threads_share_a_factor_and_change_no_bit) {
    SCRATCH(scratch);
    problem made = lattice_problem(&scratch, 30, 30, 5, 3);
    assert_solves(&made, made.factor, 9);
    concurrent work = {.factor = made.factor};
    for (int k = 0; k < 3; k++) {
        assert_ok(cholesky_workspace_create(&scratch, made.factor, &work.workspaces[k]));
        cholesky_workspace_set_threads(work.workspaces[k], 1 + 20 * k);
        work.vectors[k] = random_vector(&scratch, 9 * made.matrix->rows);
    }
    parallel_for(3, 3, solve_one_of_three, &work);
    for (int k = 1; k < 3; k++) assert_memory_equal(work.vectors[0], work.vectors[k], 72 * (size_t)made.matrix->rows);
}

/* George's bound for nested dissection of an n x n lattice is 31/4 n^2 log2 n entries; a band has n^3. */
TEST(fill_is_that_of_nested_dissection) {
    SCRATCH(scratch);
    problem made = lattice_problem(&scratch, 128, 128, 1, 1);
    assert_true((double)cholesky_entries(made.factor) < 7.75 * 128 * 128 * 7);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_every_size_and_block_width),
        cmocka_unit_test(refuses_an_indefinite_matrix_of_any_size),
        cmocka_unit_test(factors_of_one_analysis_are_independent),
        cmocka_unit_test(threads_share_a_factor_and_change_no_bit),
        cmocka_unit_test(fill_is_that_of_nested_dissection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
