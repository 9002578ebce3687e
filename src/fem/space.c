#include "fem/space.h"

#include "linalg/small.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

/* The edges at each vertex, as linked lists that count from 1. */
typedef struct edge_table {
    int32_t count, *first;
    struct edge {
        int32_t low, high, next;
    } * edges;
} edge_table;

/* The number of an edge, from 0. A new edge is added. */
static int32_t edge_number(edge_table *table, int32_t a, int32_t b) {
    int32_t low = a < b ? a : b, high = a < b ? b : a;
    for (int32_t e = table->first[low]; e; e = table->edges[e - 1].next)
        if (table->edges[e - 1].high == high) return e - 1;
    table->edges[table->count] = (struct edge){low, high, table->first[low]};
    table->first[low] = ++table->count;
    return table->count - 1;
}

static tfm_status list_nodes(pool *owner, const element *kind, int64_t count, const int32_t *simplices,
                             int64_t vertex_count, edge_table *table, int32_t **result) {
    TRY(ALLOC(owner, *result, count * kind->nodes));
    for (int64_t s = 0; s < count; s++) {
        int32_t *nodes = *result + s * kind->nodes;
        memcpy(nodes, simplices + s * kind->corners, sizeof *nodes * (size_t)kind->corners);
        for (int e = 0; e < kind->nodes - kind->corners; e++)
            nodes[kind->corners + e] =
                (int32_t)vertex_count + edge_number(table, nodes[element_edges[e][0]], nodes[element_edges[e][1]]);
    }
    return TFM_OK;
}

static void put_midway(space *self, int64_t node, int64_t a, int64_t b) {
    int d = self->coordinates;
    for (int i = 0; i < d; i++) self->points[node * d + i] = (self->points[a * d + i] + self->points[b * d + i]) / 2;
}

/* Straighten each cell that its curved edges have squeezed to under a third somewhere, and say if there was one. */
static bool straighten_squeezed_cells(space *self) {
    quadrature nodes;
    element_node_rule(&self->kind, &nodes);
    bool found = false;
    for (int64_t cell = 0; cell < self->cell_count; cell++) {
        double least = INFINITY, most = 0;
        for (int q = 0; q < nodes.count; q++) {
            frame local;
            space_frame(self, cell, &nodes.at[q], &local);
            least = fmin(least, local.measure), most = fmax(most, local.measure);
        }
        if (3 * least > most) continue;
        const int32_t *node = self->cells + cell * self->kind.nodes;
        for (int e = 0; e < self->kind.edges; e++)
            put_midway(self, node[self->kind.corners + e], node[element_edges[e][0]], node[element_edges[e][1]]);
        found = true;
    }
    return found;
}

/* Move the edge nodes of a generated cavity out to its ellipsoid. */
static void follow_cavity(space *self, const tfm_mesh *mesh) {
    element facet = element_of(2, 2);
    for (int64_t f = 0; f < mesh->facet_count; f++)
        for (int a = facet.corners; a < facet.nodes && mesh->markers[f] == TFM_FACET_LOADED; a++) {
            double *point = self->points + 3 * (int64_t)self->facets[f * facet.nodes + a], scaled[3];
            for (int i = 0; i < 3; i++) scaled[i] = (point[i] - mesh->cavity_centre[i]) / mesh->cavity_axes[i];
            double radius = vector_norm(3, scaled);
            for (int i = 0; i < 3; i++) point[i] = mesh->cavity_centre[i] + mesh->cavity_axes[i] * scaled[i] / radius;
        }
    self->curved = true;
    while (straighten_squeezed_cells(self)) {
    }
}

tfm_status space_create(pool *owner, const tfm_mesh *mesh, int order, space *result) {
    SCRATCH(scratch);
    int d = mesh->dimension;
    element kind = element_of(d, order), facet = element_of(d - 1, order);
    if (mesh->cell_count > INT32_MAX / kind.nodes / d)
        return FAIL(TFM_ERROR_MEMORY, "a mesh of %lld cells is too large; use a larger mesh-size",
                    (long long)mesh->cell_count);
    *result = (space){.kind = kind, .coordinates = d, .cell_count = mesh->cell_count};
    edge_table table = {0};
    TRY(ALLOC(&scratch, table.first, mesh->vertex_count));
    TRY(ALLOC(&scratch, table.edges, mesh->cell_count * kind.edges));
    TRY(list_nodes(owner, &kind, mesh->cell_count, mesh->cells, mesh->vertex_count, &table, &result->cells));
    TRY(list_nodes(owner, &facet, mesh->facet_count, mesh->facets, mesh->vertex_count, &table, &result->facets));
    result->node_count = mesh->vertex_count + table.count;
    TRY(ALLOC(owner, result->points, result->node_count * d));
    vector_copy(mesh->vertex_count * d, mesh->vertices, result->points);
    for (int32_t e = 0; e < table.count; e++)
        put_midway(result, mesh->vertex_count + e, table.edges[e].low, table.edges[e].high);
    if (order == 2 && mesh->cavity_axes[0] > 0) follow_cavity(result, mesh);
    return TFM_OK;
}

tfm_status space_restrict(pool *owner, const space *whole, const tfm_mesh *mesh, int marker, space *result,
                          int32_t **parent) {
    SCRATCH(scratch);
    int64_t d = whole->coordinates;
    element kind = element_of(whole->kind.dimension - 1, whole->kind.order);
    *result = (space){.kind = kind, .coordinates = whole->coordinates, .curved = whole->curved};
    int32_t *number = NULL; /* from 1 */
    TRY(ALLOC(&scratch, number, whole->node_count));
    TRY(ALLOC(owner, result->cells, mesh->facet_count * kind.nodes));
    TRY(ALLOC(owner, *parent, mesh->facet_count * kind.nodes));
    for (int64_t f = 0; f < mesh->facet_count; f++) {
        if (mesh->markers[f] != marker) continue;
        for (int a = 0; a < kind.nodes; a++) {
            int32_t node = whole->facets[f * kind.nodes + a];
            if (!number[node]) {
                (*parent)[result->node_count++] = node;
                number[node] = (int32_t)result->node_count;
            }
            result->cells[result->cell_count * kind.nodes + a] = number[node] - 1;
        }
        result->cell_count++;
    }
    TRY(ALLOC(owner, result->points, result->node_count * d));
    for (int64_t i = 0; i < result->node_count; i++)
        vector_copy(d, whole->points + (*parent)[i] * d, result->points + i * d);
    return TFM_OK;
}

/* A triangle gets its unit normal as a third tangent, so that one inverse serves every case. */
void space_frame(const space *self, int64_t cell, const shape *at, frame *result) {
    int64_t d = self->coordinates;
    const int32_t *nodes = self->cells + cell * self->kind.nodes;
    double tangent[9] = {0}, cofactors[9];
    for (int a = 1; a < self->kind.nodes; a++)
        for (int i = 0; i < d; i++) {
            double offset = self->points[nodes[a] * d + i] - self->points[nodes[0] * d + i];
            for (int r = 0; r < self->kind.dimension; r++) tangent[3 * r + i] += at->slope[r][a] * offset;
        }
    if (self->kind.dimension == 2) {
        small_cofactors(3, tangent, cofactors);
        double length = sqrt(cofactors[6] * cofactors[6] + cofactors[7] * cofactors[7] + cofactors[8] * cofactors[8]);
        for (int i = 6; i < 9; i++) tangent[i] = cofactors[i] / length;
    }
    result->measure = small_cofactors(3, tangent, cofactors);
    memcpy(result->normal, tangent + 6, sizeof result->normal);
    for (int m = 0; m < 9; m++) result->dual[m / 3][m % 3] = cofactors[m] * (1 / result->measure);
}
