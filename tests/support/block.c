#include "support/block.h"

#include "base/random.h"
#include "mesh/mesh.h"
#include "support/testing.h"

typedef struct builder {
    int dimension, n;
    bool clamped;
    int64_t cell_count, facet_count;
    int32_t *cells, *regions, *facets, *markers;
} builder;

static int coordinate(const builder *block, int32_t vertex, int axis) {
    for (int i = 0; i < axis; i++) vertex /= block->n + 1;
    return vertex % (block->n + 1);
}

/* Mark the facet opposite one corner of a cell, if it lies in a side of the block. */
static void mark_facet(builder *block, const int32_t *cell, int opposite) {
    int d = block->dimension;
    int32_t *facet = block->facets + block->facet_count * d;
    for (int a = 0; a < d; a++) facet[a] = cell[a + (a >= opposite)];
    for (int axis = 0; axis < d; axis++) {
        int sum = 0;
        for (int a = 0; a < d; a++) sum += coordinate(block, facet[a], axis);
        if (sum % (d * block->n) != 0) continue;
        if (block->clamped || (axis == d - 1 && sum == 0)) block->markers[block->facet_count++] = TFM_FACET_FIXED;
        else if (axis == 2) block->markers[block->facet_count++] = TFM_FACET_LOADED;
    }
}

/* Kuhn's simplices: one for each order in which the axes lead from a cube's first corner to its last. */
static void split_cube(builder *block, int32_t corner) {
    static const int paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0}, {2, 1, 0}, {2, 0, 1}, {0, 2, 1}};
    int d = block->dimension, stride[3] = {1, block->n + 1, (block->n + 1) * (block->n + 1)};
    for (int p = 0; p < (d == 2 ? 2 : 6); p++) {
        int32_t *cell = block->cells + block->cell_count * (d + 1);
        cell[0] = corner;
        for (int a = 0; a < d; a++) cell[a + 1] = cell[a] + stride[paths[p][a]];
        if (p % 2) cell[0] = cell[1], cell[1] = corner;
        block->regions[block->cell_count++] = 2 * coordinate(block, corner, d - 1) < block->n ? 1 : 2;
        for (int a = 0; a <= d; a++) mark_facet(block, cell, a);
    }
}

const tfm_mesh *block_mesh(pool *owner, int dimension, int n, double jitter, bool clamped) {
    SCRATCH(scratch);
    int64_t count = (int64_t)(n + 1) * (n + 1) * (dimension == 3 ? n + 1 : 1);
    builder block = {.dimension = dimension, .n = n, .clamped = clamped};
    int32_t **arrays[] = {&block.cells, &block.regions, &block.facets, &block.markers};
    for (int k = 0; k < COUNT_OF(arrays); k++) assert_ok(ALLOC(&scratch, *arrays[k], 24 * count));
    double *vertices = numbers(&scratch, count * dimension);
    random_stream stream = {3};
    for (int32_t v = 0; v < count; v++) {
        bool first_corner = true;
        for (int axis = 0; axis < dimension; axis++) {
            int i = coordinate(&block, v, axis);
            bool held = i == 0 || i == n || (axis == dimension - 1 && 2 * i == n);
            vertices[v * dimension + axis] = (i + !held * jitter * (2 * random_uniform(&stream) - 1)) / n - (axis == 2);
            first_corner &= i < n;
        }
        if (first_corner) split_cube(&block, v);
    }
    if (clamped && dimension == 3) block.markers[0] = TFM_FACET_LOADED; /* a solid needs one; its edges stay fixed */
    tfm_mesh *mesh = NULL;
    assert_ok(tfm_mesh_create(dimension, count, vertices, block.cell_count, block.cells, block.regions,
                              block.facet_count, block.facets, block.markers, &mesh));
    assert_ok(pool_adopt(owner, mesh, shared_release));
    return mesh;
}

const tfm_field *block_points(pool *owner, int dimension, int64_t count) {
    random_stream stream = {5};
    tfm_field *points = NULL;
    assert_ok(field_allocate(owner, count, dimension, 0, &points));
    for (int64_t k = 0; k < count * dimension; k++) points->points[k] = random_uniform(&stream) - (k % dimension == 2);
    assert_ok(field_finish(points));
    return points;
}

tfm_status model_from(pool *owner, const char *settings, const tfm_mesh *mesh, tfm_model **model) {
    tfm_options *options = options_from(settings);
    if (mesh) assert_ok(tfm_options_set_mesh(options, mesh));
    tfm_status status = model_create(owner, options, NULL, model);
    tfm_options_destroy(options);
    return status;
}

double *numbers(pool *owner, int64_t count) {
    double *array = NULL;
    assert_ok(ALLOC(owner, array, count));
    return array;
}
