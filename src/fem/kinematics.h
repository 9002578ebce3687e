/* The deformation inside one cell of a body, in d dimensions with n nodes. */
#ifndef FEM_KINEMATICS_H
#define FEM_KINEMATICS_H

#include "fem/body.h"
#include "linalg/small.h"

/* Positions and displacements are relative to the first node's, which keeps their differences accurate. */
typedef struct cell_state {
    int32_t free_number[MOST_NODES];
    double position[MOST_NODES][3], displacement[MOST_NODES][3];
} cell_state;

typedef struct point_state {
    double measure;
    double gradient[3][MOST_NODES]; /* of the shape functions */
    double deformation[9];          /* F */
} point_state;

INLINE void gather_cell(int64_t d, int64_t n, const body *self, int64_t cell, const double *u, cell_state *state) {
    const int32_t *nodes = self->cells.cells + cell * n;
    for (int a = 0; a < n; a++) state->free_number[a] = self->free_number[nodes[a]];
    for (int i = 0; i < d; i++) {
        double origin = state->free_number[0] < 0 ? 0 : u[state->free_number[0] * d + i];
        for (int a = 0; a < n; a++) {
            state->position[a][i] = self->cells.points[nodes[a] * d + i] - self->cells.points[nodes[0] * d + i];
            state->displacement[a][i] = (state->free_number[a] < 0 ? 0 : u[state->free_number[a] * d + i]) - origin;
        }
    }
}

INLINE void deform(int64_t d, int64_t n, const cell_state *restrict state, const shape *restrict at,
                   point_state *restrict point) {
    double tangent[9] = {0}, dual[9];
    for (int a = 1; a < n; a++)
        for (int r = 0; r < d; r++)
            for (int i = 0; i < d; i++) tangent[r * d + i] += at->slope[r][a] * state->position[a][i];
    point->measure = small_cofactors(d, tangent, dual);
    for (int m = 0; m < d * d; m++) dual[m] *= 1 / point->measure;
    for (int j = 0; j < d; j++)
        for (int a = 0; a < n; a++) {
            double sum = dual[j] * at->slope[0][a];
            for (int r = 1; r < d; r++) sum += dual[r * d + j] * at->slope[r][a];
            point->gradient[j][a] = sum;
        }
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++) {
            double sum = 0;
            for (int a = 1; a < n; a++) sum += state->displacement[a][i] * point->gradient[j][a];
            point->deformation[i * d + j] = sum + (i == j);
        }
}

#endif
