/* The deformation inside one cell of a body, in d dimensions. */
#ifndef FEM_KINEMATICS_H
#define FEM_KINEMATICS_H

#include "linalg/small.h"

#include "fem/body.h"

/* A vector at each of n nodes, less that at the first, which keeps their differences accurate. */
typedef struct nodal {
    int n;
    quad at[MOST_NODES];
} nodal;

/* The shape of a cell at one point. */
typedef struct geometry {
    double measure;
    quad dual[3]; /* [r]: the gradient of barycentric coordinate r + 1 */
} geometry;

/* `index` has each node's place in `vectors`, or -1 for a zero vector. */
INLINE void gather(int64_t d, int n, const int32_t *index, const double *vectors, nodal *result) {
    result->n = n;
    for (int a = 0; a < n; a++) {
        const double *x = index[a] < 0 ? NULL : vectors + index[a] * d;
        result->at[a] = x ? (quad){x[0], x[1], d == 3 ? x[2] : 0, 0} : (quad){0};
        if (a > 0) result->at[a] -= result->at[0];
    }
}

/* The derivatives of a field along the barycentric coordinates. */
INLINE void find_slopes(int64_t d, const nodal *field, const shape *at, quad slopes[3]) {
    for (int r = 0; r < d; r++) slopes[r] = (quad){0};
    for (int a = 1; a < field->n; a++)
        for (int r = 0; r < d; r++) slopes[r] += at->slope[r][a] * field->at[a];
}

INLINE void find_geometry(int64_t d, const nodal *position, const shape *at, geometry *result) {
    double tangent[9] = {0}, cofactors[9];
    quad slopes[3];
    find_slopes(d, position, at, slopes);
    for (int r = 0; r < d; r++)
        for (int i = 0; i < d; i++) tangent[r * d + i] = slopes[r][i];
    result->measure = small_cofactors(d, tangent, cofactors);
    for (int r = 0; r < d; r++)
        result->dual[r] = (quad){cofactors[r * d], cofactors[r * d + 1], d == 3 ? cofactors[r * d + 2] : 0, 0} *
                          (1 / result->measure);
}

/* F = 1 + grad u */
INLINE void find_deformation(int64_t d, const geometry *point, const nodal *u, const shape *at, double *deformation) {
    quad slopes[3];
    find_slopes(d, u, at, slopes);
    for (int i = 0; i < d; i++) {
        quad sum = slopes[0][i] * point->dual[0];
        for (int r = 1; r < d; r++) sum += slopes[r][i] * point->dual[r];
        for (int j = 0; j < d; j++) deformation[i * d + j] = sum[j] + (i == j);
    }
}

#endif
