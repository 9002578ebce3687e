/* The rows of a supernode are gathered into a dense front. Its columns then go in panels, so that each pass over the
 * front serves several of them. Vector registers run along the rows for one right-hand side, and else along those. */
#include "linalg/simd.h"

#include "linalg/cholesky_kernels.h"

#include <string.h>

enum { PANEL = 4, LINE = 8 /* doubles in a cache line */ };

/* Some columns of a supernode from their diagonal down, and the same rows of the front. */
typedef struct panel {
    int64_t columns, width; /* constants wherever a function is inlined */
    int64_t rows, stride;
    const double *l;
    double *x;
} panel;

/* Short columns defeat the processor's own prefetching, so fetch the same rows of the panel that comes next. */
INLINE void prefetch(panel p, int64_t row, int64_t direction) {
    for (int64_t j = 0; j < p.columns; j++) __builtin_prefetch(p.l + (j + direction * PANEL) * p.stride + row, 0, 2);
}

INLINE void forward_single(panel p) {
    double solved[PANEL];
    UNROLL
    for (int64_t j = 0; j < p.columns; j++) {
        double value = p.x[j];
        for (int64_t k = 0; k < j; k++) value -= p.l[k * p.stride + j] * solved[k];
        p.x[j] = solved[j] = value * (1 / p.l[j * p.stride + j]);
    }
    int64_t i = p.columns;
    for (; i + 4 <= p.rows; i += 4) {
        if (i & 4) prefetch(p, i, 1);
        quad value = QUAD(p.x + i);
        for (int64_t j = 0; j < p.columns; j++) value -= QUAD(p.l + j * p.stride + i) * solved[j];
        QUAD(p.x + i) = value;
    }
    for (int k = 0; k < 3 && i < p.rows; k++, i++) {
        double value = p.x[i];
        for (int64_t j = 0; j < p.columns; j++) value -= p.l[j * p.stride + i] * solved[j];
        p.x[i] = value;
    }
}

INLINE void backward_single(panel p) {
    quad lanes[PANEL] = {{0}};
    double sum[PANEL];
    int64_t i = p.columns;
    for (; i + 4 <= p.rows; i += 4) {
        if (i & 4) prefetch(p, i, -1);
        for (int64_t j = 0; j < p.columns; j++) lanes[j] += QUAD(p.l + j * p.stride + i) * QUAD(p.x + i);
    }
    for (int64_t j = 0; j < p.columns; j++) sum[j] = lanes[j][0] + lanes[j][1] + (lanes[j][2] + lanes[j][3]);
    for (int k = 0; k < 3 && i < p.rows; k++, i++)
        for (int64_t j = 0; j < p.columns; j++) sum[j] += p.l[j * p.stride + i] * p.x[i];
    UNROLL
    for (int64_t j = p.columns - 1; j >= 0; j--) {
        double value = p.x[j] = (p.x[j] - sum[j]) * (1 / p.l[j * p.stride + j]);
        for (int64_t k = 0; k < j; k++) sum[k] += p.l[k * p.stride + j] * value;
    }
}

INLINE void forward_block(panel p) {
    quad solved[PANEL][WIDE_BLOCK / 4];
    UNROLL
    for (int64_t j = 0; j < p.columns; j++)
        for (int64_t q = 0; q < p.width / 4; q++) {
            quad value = QUAD(p.x + j * p.width + 4 * q);
            for (int64_t k = 0; k < j; k++) value -= p.l[k * p.stride + j] * solved[k][q];
            QUAD(p.x + j * p.width + 4 * q) = solved[j][q] = value * (1 / p.l[j * p.stride + j]);
        }
    for (int64_t i = p.columns; i < p.rows; i++) {
        if (i % LINE == 0) prefetch(p, i, 1);
        double l[PANEL];
        for (int64_t j = 0; j < p.columns; j++) l[j] = p.l[j * p.stride + i];
        for (int64_t q = 0; q < p.width / 4; q++) {
            quad value = QUAD(p.x + i * p.width + 4 * q);
            for (int64_t j = 0; j < p.columns; j++) value -= l[j] * solved[j][q];
            QUAD(p.x + i * p.width + 4 * q) = value;
        }
    }
}

INLINE void backward_block(panel p) {
    quad sum[PANEL][WIDE_BLOCK / 4] = {{{0}}};
    for (int64_t i = p.columns; i < p.rows; i++) {
        if (i % LINE == 0) prefetch(p, i, -1);
        for (int64_t j = 0; j < p.columns; j++)
            for (int64_t q = 0; q < p.width / 4; q++)
                sum[j][q] += p.l[j * p.stride + i] * QUAD(p.x + i * p.width + 4 * q);
    }
    UNROLL
    for (int64_t j = p.columns - 1; j >= 0; j--)
        for (int64_t q = 0; q < p.width / 4; q++) {
            quad value = (QUAD(p.x + j * p.width + 4 * q) - sum[j][q]) * (1 / p.l[j * p.stride + j]);
            QUAD(p.x + j * p.width + 4 * q) = value;
            for (int64_t k = 0; k < j; k++) sum[k][q] += p.l[k * p.stride + j] * value;
        }
}

/* Substitute with `columns` columns of a whole supernode, from number `first` on. */
INLINE void solve_panel(panel whole, int64_t first, int64_t columns, bool backward) {
    panel p = {columns,
               whole.width,
               whole.rows - first,
               whole.stride,
               whole.l + first * whole.stride + first,
               whole.x + first * whole.width};
    if (backward) p.width == 1 ? backward_single(p) : backward_block(p);
    else p.width == 1 ? forward_single(p) : forward_block(p);
}

INLINE void solve_last_panel(panel whole, bool backward) {
    int64_t left = whole.columns % PANEL, first = whole.columns - left;
    if (left == 1) solve_panel(whole, first, 1, backward);
    if (left == 2) solve_panel(whole, first, 2, backward);
    if (left == 3) solve_panel(whole, first, 3, backward);
}

INLINE void solve_supernode(const substitution *pass, int64_t width, const supernode *node, double *front) {
    panel whole = {node->columns, width, node->rows, node->rows, pass->values + node->values, front};
    int64_t further = whole.rows - whole.columns, panels = whole.columns / PANEL;
    double *x = pass->x, *own = x + node->first * width, *rest = front + whole.columns * width;
    const int32_t *below = node->below;
    size_t bytes = sizeof *x * (size_t)width;
    memcpy(front, own, bytes * (size_t)whole.columns);
    for (int64_t i = 0; i < further; i++) memcpy(rest + i * width, x + below[i] * width, bytes);
    if (pass->backward) {
        solve_last_panel(whole, true);
        for (int64_t k = panels - 1; k >= 0; k--) solve_panel(whole, k * PANEL, PANEL, true);
    } else {
        for (int64_t k = 0; k < panels; k++) solve_panel(whole, k * PANEL, PANEL, false);
        solve_last_panel(whole, false);
        for (int64_t i = 0; i < further; i++) memcpy(x + below[i] * width, rest + i * width, bytes);
    }
    memcpy(own, front, bytes * (size_t)whole.columns);
}

INLINE void solve_any_width(const substitution *pass, const supernode *node, double *front) {
    if (pass->width == 1) solve_supernode(pass, 1, node, front);
    else if (pass->width == NARROW_BLOCK) solve_supernode(pass, NARROW_BLOCK, node, front);
    else solve_supernode(pass, WIDE_BLOCK, node, front);
}

WIDE static void substitute_wide(const substitution *pass, const supernode *node, double *front) {
    solve_any_width(pass, node, front);
}

void substitute(const substitution *pass, const supernode *node, double *front) {
    if (HAS_WIDE) substitute_wide(pass, node, front);
    else solve_any_width(pass, node, front);
}
