#include "fem/probe.h"

#include "linalg/vector.h"

#include <math.h>
#include <string.h>

tfm_status probe_create(pool *owner, const space *cells, double slack, const char *name, probe *result) {
    int corners = cells->kind.corners;
    int32_t *simplices = NULL;
    locator *finder = NULL;
    TRY(ALLOC(owner, simplices, cells->cell_count * corners));
    for (int64_t cell = 0; cell < cells->cell_count; cell++)
        memcpy(simplices + cell * corners, cells->cells + cell * cells->kind.nodes,
               sizeof *simplices * (size_t)corners);
    TRY(locator_create(owner, cells->coordinates, cells->points, corners, cells->cell_count, simplices, &finder));
    *result = (probe){cells, finder, slack, name};
    return TFM_OK;
}

static double longest_edge(const space *cells, int64_t cell) {
    int64_t d = cells->coordinates;
    const int32_t *nodes = cells->cells + cell * cells->kind.nodes;
    double longest = 0, edge[3];
    for (int e = 0; e < cells->kind.edges; e++) {
        vector_copy(d, cells->points + nodes[element_edges[e][0]] * d, edge);
        vector_add(d, -1, cells->points + nodes[element_edges[e][1]] * d, edge);
        longest = fmax(longest, vector_norm(d, edge));
    }
    return longest;
}

/* Newton's method takes the coordinates in the straight cell to those in the curved one, which is close to it. */
static void follow_curvature(const space *cells, int64_t cell, const double point[3], double barycentric[4]) {
    const int32_t *nodes = cells->cells + cell * cells->kind.nodes;
    for (int step = 0; step < 4; step++) {
        shape at;
        frame local;
        element_shape(&cells->kind, barycentric, &at);
        space_frame(cells, cell, &at, &local);
        double miss[3] = {point[0], point[1], point[2]};
        for (int a = 0; a < cells->kind.nodes; a++)
            vector_add(3, -at.value[a], cells->points + 3 * (int64_t)nodes[a], miss);
        for (int r = 0; r < cells->kind.dimension; r++) {
            double change = vector_dot(3, local.dual[r], miss);
            barycentric[r + 1] += change;
            barycentric[0] -= change;
        }
    }
}

static tfm_status locate(const probe *self, const tfm_field *places, int64_t index, int64_t *cell, shape *at) {
    const space *cells = self->cells;
    double point[3] = {0}, barycentric[4] = {0}, distance = 0;
    vector_copy(places->dimension, places->points + index * places->dimension, point);
    *cell = locator_find(self->finder, point, barycentric, &distance);
    if (cells->coordinates == 2 && point[2] != 0) distance = hypot(distance, point[2]);
    if (distance > 0 && distance > self->slack * longest_edge(cells, *cell))
        return FAIL(TFM_ERROR_DATA, "point %lld, at (%g, %g, %g) um, is %.3g um outside %s", (long long)index + 1,
                    point[0], point[1], point[2], distance, self->name);
    if (cells->curved) follow_curvature(cells, *cell, point, barycentric);
    element_shape(&cells->kind, barycentric, at);
    return TFM_OK;
}

tfm_status probe_matrix(const probe *self, pool *owner, const tfm_field *places, const int32_t *column, int64_t count,
                        sparse **matrix) {
    const double rounding = 1e-14; /* a place on a face needs none of the other nodes */
    int64_t n = self->cells->kind.nodes, used = 0;
    sparse *fresh = NULL;
    TRY(sparse_create(owner, places->count, count, places->count * n, &fresh));
    for (int64_t i = 0; i < places->count; i++) {
        int64_t cell = 0;
        shape at;
        TRY(locate(self, places, i, &cell, &at));
        for (int a = 0; a < n; a++) {
            int32_t node = self->cells->cells[cell * n + a];
            if (fabs(at.value[a]) < rounding || (column && column[node] < 0)) continue;
            fresh->column[used] = column ? column[node] : node;
            fresh->value[used++] = at.value[a];
        }
        fresh->start[i + 1] = used;
    }
    *matrix = fresh;
    return TFM_OK;
}
