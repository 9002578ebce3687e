/* The deformation inside one cell of a body, in d dimensions with n nodes. */
#ifndef FEM_KINEMATICS_H
#define FEM_KINEMATICS_H

#include "linalg/small.h"

#include "fem/body.h"

/* A vector at each node, less that at the first node, which keeps their differences accurate. */
typedef struct nodal {
    quad at[MOST_NODES];
} nodal;

/* The shape of a cell at one point. */
typedef struct geometry {
    double measure;
    quad gradient[MOST_NODES]; /* of the shape functions */
} geometry;

/* `index` has each node's place in `vectors`, or -1 for a zero vector. */
INLINE void gather(int64_t d, int64_t n, const int32_t *index, const double *vectors, nodal *result) {
    for (int a = 0; a < n; a++) {
        const double *x = index[a] < 0 ? NULL : vectors + index[a] * d;
        result->at[a] = x ? (quad){x[0], x[1], d == 3 ? x[2] : 0, 0} : (quad){0};
        if (a > 0) result->at[a] -= result->at[0];
    }
}

INLINE void find_geometry(int64_t d, int64_t n, const nodal *position, const shape *at, geometry *result) {
    double tangent[9] = {0}, cofactors[9];
    quad dual[3];
    for (int r = 0; r < d; r++) {
        quad sum = at->slope[r][1] * position->at[1];
        for (int a = 2; a < n; a++) sum += at->slope[r][a] * position->at[a];
        for (int i = 0; i < d; i++) tangent[r * d + i] = sum[i];
    }
    result->measure = small_cofactors(d, tangent, cofactors);
    for (int r = 0; r < d; r++)
        dual[r] = (quad){cofactors[r * d], cofactors[r * d + 1], d == 3 ? cofactors[r * d + 2] : 0, 0} *
                  (1 / result->measure);
    for (int a = 0; a < n; a++) {
        quad sum = at->slope[0][a] * dual[0];
        for (int r = 1; r < d; r++) sum += at->slope[r][a] * dual[r];
        result->gradient[a] = sum;
    }
}

/* F = 1 + grad u */
INLINE void find_deformation(int64_t d, int64_t n, const geometry *point, const nodal *u, double *deformation) {
    for (int i = 0; i < d; i++) {
        quad sum = u->at[1][i] * point->gradient[1];
        for (int a = 2; a < n; a++) sum += u->at[a][i] * point->gradient[a];
        for (int j = 0; j < d; j++) deformation[i * d + j] = sum[j] + (i == j);
    }
}

#endif
