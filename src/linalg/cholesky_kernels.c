/* The columns of a supernode go in panels, so that each pass over the front serves several of them. */
#include "linalg/cholesky_kernels.h"

#include "linalg/simd.h"

#include <string.h>

enum { PANEL = 4 };

INLINE void gather(const supernode *node, int64_t width, const double *restrict x, double *restrict front) {
    memcpy(front, x + node->first * width, sizeof *x * (size_t)(node->columns * width));
    front += node->columns * width;
    for (int64_t i = 0; i < node->rows - node->columns; i++)
        memcpy(front + i * width, x + node->below[i] * width, sizeof *x * (size_t)width);
}

INLINE void scatter(const supernode *node, int64_t width, const double *restrict front, double *restrict x) {
    memcpy(x + node->first * width, front, sizeof *x * (size_t)(node->columns * width));
    front += node->columns * width;
    for (int64_t i = 0; i < node->rows - node->columns; i++)
        memcpy(x + node->below[i] * width, front + i * width, sizeof *x * (size_t)width);
}

/* `panel` and `front` begin at the panel's diagonal, from where `rows` rows remain. */
INLINE void forward_panel(int columns, int width, int64_t rows, int64_t stride, const double *restrict panel,
                          double *restrict front) {
    double solved[PANEL][BLOCK_WIDTH];
    for (int j = 0; j < columns; j++)
        for (int k = 0; k < width; k++) {
            double value = front[j * width + k];
            for (int p = 0; p < j; p++) value -= panel[p * stride + j] * solved[p][k];
            front[j * width + k] = solved[j][k] = value * (1 / panel[j * stride + j]);
        }
    for (int64_t i = columns; i < rows; i++)
        for (int k = 0; k < width; k++) {
            double value = front[i * width + k];
            for (int j = 0; j < columns; j++) value -= panel[j * stride + i] * solved[j][k];
            front[i * width + k] = value;
        }
}

INLINE void backward_panel(int columns, int width, int64_t rows, int64_t stride, const double *restrict panel,
                           double *restrict front) {
    double sum[PANEL][BLOCK_WIDTH] = {{0}};
    for (int64_t i = columns; i < rows; i++)
        for (int j = 0; j < columns; j++)
            for (int k = 0; k < width; k++) sum[j][k] += panel[j * stride + i] * front[i * width + k];
    for (int j = columns - 1; j >= 0; j--)
        for (int k = 0; k < width; k++) {
            double value = front[j * width + k] - sum[j][k];
            for (int p = j + 1; p < columns; p++) value -= panel[j * stride + p] * front[p * width + k];
            front[j * width + k] = value * (1 / panel[j * stride + j]);
        }
}

INLINE void forward(const supernode *node, int width, const double *block, double *x, double *front) {
    int64_t rows = node->rows, j = 0;
    gather(node, width, x, front);
    for (; j + PANEL <= node->columns; j += PANEL)
        forward_panel(PANEL, width, rows - j, rows, block + j * rows + j, front + j * width);
    for (; j < node->columns; j++) forward_panel(1, width, rows - j, rows, block + j * rows + j, front + j * width);
    scatter(node, width, front, x);
}

INLINE void backward(const supernode *node, int width, const double *block, double *x, double *front) {
    int64_t rows = node->rows, j = node->columns;
    gather(node, width, x, front);
    while (j % PANEL) j--, backward_panel(1, width, rows - j, rows, block + j * rows + j, front + j * width);
    for (j -= PANEL; j >= 0; j -= PANEL)
        backward_panel(PANEL, width, rows - j, rows, block + j * rows + j, front + j * width);
    memcpy(x + (int64_t)node->first * width, front, sizeof *x * (size_t)node->columns * (size_t)width);
}

void forward_single(const supernode *node, const double *block, double *x, double *front) {
    forward(node, 1, block, x, front);
}

void backward_single(const supernode *node, const double *block, double *x, double *front) {
    backward(node, 1, block, x, front);
}

void forward_block(const supernode *node, const double *block, double *x, double *front) {
    forward(node, BLOCK_WIDTH, block, x, front);
}

void backward_block(const supernode *node, const double *block, double *x, double *front) {
    backward(node, BLOCK_WIDTH, block, x, front);
}
