#include "fem/element.h"

#include "base/status.h"

const int element_edges[6][2] = {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}};

element element_of(int dimension, int order) {
    int corners = dimension + 1, edges = corners * dimension / 2;
    return (element){dimension, order, corners, edges, order == 1 ? corners : corners + edges};
}

void element_shape(const element *kind, const double barycentric[4], shape *result) {
    double partial[4][MOST_NODES] = {{0}};
    for (int i = 0; i < kind->corners; i++) {
        double l = barycentric[i];
        result->value[i] = kind->order == 1 ? l : l * (2 * l - 1);
        partial[i][i] = kind->order == 1 ? 1 : 4 * l - 1;
    }
    for (int a = kind->corners; a < kind->nodes; a++) {
        int i = element_edges[a - kind->corners][0], j = element_edges[a - kind->corners][1];
        result->value[a] = 4 * barycentric[i] * barycentric[j];
        partial[i][a] = 4 * barycentric[j];
        partial[j][a] = 4 * barycentric[i];
    }
    for (int r = 0; r < kind->dimension; r++)
        for (int a = 0; a < kind->nodes; a++) result->slope[r][a] = partial[r + 1][a] - partial[0][a];
}

/* The points that have `small` in all barycentric coordinates but `large` of them, which share the rest. */
typedef struct orbit {
    int dimension, degree, large;
    double small, weight;
} orbit;

/* The symmetric Gauss rules with 1, 3 and 6 points on the triangle, and 1, 4 and 14 on the tetrahedron. */
static const orbit orbits[] = {
    {2, 1, 3, 0, 1},
    {2, 2, 1, 1.0 / 6, 1.0 / 3},
    {2, 4, 1, 0.44594849091596489, 0.22338158967801147},
    {2, 4, 1, 0.091576213509770743, 0.10995174365532187},
    {3, 1, 4, 0, 1},
    {3, 2, 1, 0.13819660112501052, 0.25},
    {3, 4, 1, 0.31088591926330061, 0.11268792571801585},
    {3, 4, 1, 0.092735250310891226, 0.073493043116361950},
    {3, 4, 2, 0.045503704125649649, 0.042546020777081466},
};

/* Bit i of `chosen` says whether coordinate i is a large one. */
static void add_point(const element *kind, unsigned chosen, double small, double weight, quadrature *rule) {
    int large = __builtin_popcount(chosen);
    double barycentric[4] = {0};
    for (int i = 0; i < kind->corners; i++)
        barycentric[i] = chosen >> i & 1 ? (1 - (kind->corners - large) * small) / large : small;
    element_shape(kind, barycentric, &rule->at[rule->count]);
    rule->weight[rule->count++] = weight / (kind->dimension == 2 ? 2 : 6);
}

void element_quadrature(const element *kind, int degree, quadrature *rule) {
    int tabulated = degree <= 1 ? 1 : degree == 2 ? 2 : 4;
    rule->count = 0;
    for (const orbit *row = orbits; row < orbits + COUNT_OF(orbits); row++) {
        if (row->dimension != kind->dimension || row->degree != tabulated) continue;
        for (unsigned chosen = 1; chosen < 1U << kind->corners; chosen++)
            if (__builtin_popcount(chosen) == row->large) add_point(kind, chosen, row->small, row->weight, rule);
    }
}

void element_node_rule(const element *kind, quadrature *rule) {
    rule->count = 0;
    for (int i = 0; i < kind->corners; i++) add_point(kind, 1U << i, 0, 1.0 / kind->nodes, rule);
    for (int e = 0; e < kind->nodes - kind->corners; e++)
        add_point(kind, 1U << element_edges[e][0] | 1U << element_edges[e][1], 0, 1.0 / kind->nodes, rule);
}
