/* Left-looking factorization for small supernodes, as plane meshes have. CHOLMOD opens OpenMP regions and calls the
 * BLAS for every pair of supernodes that interact, and at this size that takes several times as long as the work. */
#include "linalg/simd.h"

#include "linalg/cholesky_layout.h"

#include <math.h>
#include <string.h>

enum { TILE_ROWS = 8, TILE_COLUMNS = 4, NONE = -1 };
_Static_assert(TILE_ROWS <= (int)FACTOR_PADDING, "a tile reads past the last column");

typedef struct elimination {
    const cholesky_layout *layout;
    double *values;
    int32_t *local;            /* for each row of the factor, its number in the current supernode */
    int32_t *waiting, *next;   /* linked lists: the finished supernodes that update each one next */
    int32_t *used;             /* the rows of a finished supernode that it is done with */
    int32_t *target, *counted; /* rows of the current supernode: those of one update, and 0, 1, 2, ... */
} elimination;

/* The product L L^T of `rows` rows of `depth` finished columns, of which the first `columns` columns are subtracted
 * from a supernode. Row i lands in row target[i], and so does column i, since a supernode begins with its own rows. */
typedef struct update {
    const double *l;
    int64_t stride, rows, columns, depth;
    const int32_t *target;
} update;

/* A tile at the edge computes more than it stores. */
INLINE void subtract_tile(const update *u, int64_t row, int64_t column, double *block, int64_t stride) {
    quad sum[TILE_COLUMNS][2] = {{{0}}};
    const double *l = u->l;
    for (int64_t k = 0; k < u->depth; k++, l += u->stride)
        for (int j = 0; j < TILE_COLUMNS; j++) {
            sum[j][0] += QUAD(l + row) * l[column + j];
            sum[j][1] += QUAD(l + row + 4) * l[column + j];
        }
    const int32_t *target = u->target + row;
    int64_t rows = u->rows - row < TILE_ROWS ? u->rows - row : TILE_ROWS;
    bool adjacent = rows == TILE_ROWS && target[TILE_ROWS - 1] == target[0] + TILE_ROWS - 1;
    UNROLL
    for (int j = 0; j < TILE_COLUMNS; j++) {
        if (column + j >= u->columns) break;
        double *into = block + u->target[column + j] * stride, product[TILE_ROWS];
        if (adjacent) {
            QUAD(into + target[0]) -= sum[j][0];
            QUAD(into + target[0] + 4) -= sum[j][1];
            continue;
        }
        QUAD(product) = sum[j][0];
        QUAD(product + 4) = sum[j][1];
        for (int64_t i = 0; i < rows; i++) into[target[i]] -= product[i];
    }
}

INLINE void subtract(const update *u, double *block, int64_t stride) {
    for (int64_t column = 0; column < u->columns; column += TILE_COLUMNS)
        for (int64_t row = column; row < u->rows; row += TILE_ROWS) subtract_tile(u, row, column, block, stride);
}

/* False at a pivot that is not positive. */
INLINE bool factor_block(const elimination *work, const supernode *node, double *block) {
    int64_t rows = node->rows;
    for (int64_t j = 0; j < node->columns; j++) {
        int64_t first = j - j % TILE_COLUMNS,
                width = node->columns - j < TILE_COLUMNS ? node->columns - j : TILE_COLUMNS;
        if (j == first && j > 0)
            subtract(&(update){block + j, rows, rows - j, width, j, work->counted + j}, block, rows);
        double *restrict column = block + j * rows;
        for (const double *restrict left = block + first * rows; left < column; left += rows)
            for (int64_t i = j; i < rows; i++) column[i] -= left[i] * left[j];
        if (!(column[j] > 0)) return false;
        double scale = 1 / sqrt(column[j]);
        for (int64_t i = j; i < rows; i++) column[i] *= scale;
    }
    return true;
}

static void load_columns(elimination *work, const supernode *node, const sparse *matrix, double *block) {
    const cholesky_layout *layout = work->layout;
    for (int32_t i = 0; i < node->rows; i++) work->local[node->pattern[i]] = i;
    memset(block, 0, sizeof *block * (size_t)node->rows * (size_t)node->columns);
    for (int32_t j = node->first; j < node->first + node->columns; j++, block += node->rows) {
        int32_t source = layout->order[j];
        for (int64_t k = matrix->start[source]; k < matrix->start[source + 1]; k++) {
            int32_t row = layout->row_of[matrix->column[k]];
            if (row >= node->first) block[work->local[row]] = matrix->value[k];
        }
    }
}

/* Queue a finished supernode at the one that holds its first row after `used`. */
static void pass_on(elimination *work, int32_t finished, int32_t used) {
    const supernode *node = &work->layout->supernodes[finished];
    if (used == node->rows) return;
    int32_t receiver = work->layout->holder[node->pattern[used]];
    work->used[finished] = used;
    work->next[finished] = work->waiting[receiver];
    work->waiting[receiver] = finished;
}

INLINE bool eliminate(elimination *work, const sparse *matrix) {
    for (int32_t s = 0; s < work->layout->supernode_count; s++) {
        const supernode *node = &work->layout->supernodes[s];
        double *block = work->values + node->values;
        load_columns(work, node, matrix, block);
        while (work->waiting[s] != NONE) {
            int32_t finished = work->waiting[s], used = work->used[finished];
            const supernode *from = &work->layout->supernodes[finished];
            update u = {
                work->values + from->values + used, from->rows, from->rows - used, 0, from->columns, work->target};
            for (int64_t i = 0; i < u.rows; i++) {
                work->target[i] = work->local[from->pattern[used + i]];
                u.columns += work->target[i] < node->columns;
            }
            subtract(&u, block, node->rows);
            work->waiting[s] = work->next[finished];
            pass_on(work, finished, used + (int32_t)u.columns);
        }
        if (!factor_block(work, node, block)) return false;
        pass_on(work, s, node->columns);
    }
    return true;
}

WIDE static bool eliminate_wide(elimination *work, const sparse *matrix) {
    return eliminate(work, matrix);
}

tfm_status cholesky_factor_light(cholesky *factor, const sparse *matrix, bool *definite) {
    SCRATCH(scratch);
    const cholesky_layout *layout = factor->layout;
    elimination work = {.layout = layout, .values = factor->values};
    TRY(ALLOC(&scratch, work.local, layout->size));
    TRY(ALLOC(&scratch, work.waiting, layout->supernode_count));
    TRY(ALLOC(&scratch, work.next, layout->supernode_count));
    TRY(ALLOC(&scratch, work.used, layout->supernode_count));
    TRY(ALLOC(&scratch, work.target, layout->most_rows));
    TRY(ALLOC(&scratch, work.counted, layout->most_rows));
    for (int32_t s = 0; s < layout->supernode_count; s++) work.waiting[s] = NONE;
    for (int32_t i = 0; i < layout->most_rows; i++) work.counted[i] = i;
    *definite = HAS_WIDE ? eliminate_wide(&work, matrix) : eliminate(&work, matrix);
    return TFM_OK;
}
