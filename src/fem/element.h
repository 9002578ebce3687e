/* Lagrange elements of order 1 and 2 on the triangle and the tetrahedron, in barycentric coordinates. */
#ifndef FEM_ELEMENT_H
#define FEM_ELEMENT_H

#include <stdint.h>

enum { MOST_NODES = 10, MOST_POINTS = 14 };

/* The nodes are the corners and then, for order 2, the middles of the first `edges` of element_edges. */
typedef struct element {
    int dimension, order, corners, edges, nodes;
} element;

extern const int element_edges[6][2];

element element_of(int dimension, int order);

/* The shape functions at one point, with their slopes along the barycentric coordinates 1, 2 and 3. */
typedef struct shape {
    double value[MOST_NODES], slope[3][MOST_NODES];
} shape;

void element_shape(const element *kind, const double barycentric[4], shape *result);

/* Points of the reference simplex. The weights sum to its volume. */
typedef struct quadrature {
    int count;
    double weight[MOST_POINTS];
    shape at[MOST_POINTS];
} quadrature;

/* The smallest rule that is exact for polynomials of a degree, which is at most 4. */
void element_quadrature(const element *kind, int degree, quadrature *rule);

/* The rule of equal weights whose points are the nodes. */
void element_node_rule(const element *kind, quadrature *rule);

#endif
