/* Meshes from the caller's arrays. */
#include "mesh/mesh.h"
#include "support/testing.h"

#include <math.h>

typedef struct draft {
    int dimension, vertex_count, cell_count, facet_count;
    double vertices[24];
    int32_t cells[16], regions[4], facets[12], markers[4];
} draft;

static const draft square = {2,     4, 2, 2, {0, 0, 1, 0, 1, 1, 0, 1}, {0, 1, 2, 0, 2, 3}, {1, 2, 1, 1}, {1, 2, 1, 0},
                             {0, 1}};

/* Two tetrahedra on either side of the triangle 0, 1, 2. */
static const draft pair = {3,
                           5,
                           2,
                           2,
                           {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, -1},
                           {0, 1, 2, 3, 1, 0, 2, 4},
                           {1, 1, 1, 1},
                           {1, 3, 2, 0, 1, 4},
                           {2, 1}};

static tfm_status create(const draft *given, tfm_mesh **mesh) {
    return tfm_mesh_create(given->dimension, given->vertex_count, given->vertices, given->cell_count, given->cells,
                           given->regions, given->facet_count, given->facets, given->markers, mesh);
}

#define assert_refused(original, change, phrase)                                                                       \
    do {                                                                                                               \
        draft bad = original;                                                                                          \
        tfm_mesh *refused = NULL;                                                                                      \
        change;                                                                                                        \
        assert_fails(create(&bad, &refused), TFM_ERROR_MESH, phrase);                                                  \
        assert_null(refused);                                                                                          \
    } while (0)

static void add_triangle(draft *mesh, int32_t a, int32_t b, int32_t c) {
    int32_t *cell = mesh->cells + (ptrdiff_t)3 * mesh->cell_count++;
    cell[0] = a, cell[1] = b, cell[2] = c;
}

static int32_t add_vertex(draft *mesh, double x, double y) {
    double *vertex = mesh->vertices + (ptrdiff_t)2 * mesh->vertex_count;
    vertex[0] = x, vertex[1] = y;
    return mesh->vertex_count++;
}

static void add_island(draft *mesh, double x, double y) {
    int32_t first = add_vertex(mesh, x, y);
    add_vertex(mesh, x + 0.3, y);
    add_triangle(mesh, first, first + 1, add_vertex(mesh, x, y + 0.3));
}

static void hang_vertex(draft *mesh) {
    int32_t middle = add_vertex(mesh, 0.5, 0.5);
    mesh->cells[4] = middle;
    add_triangle(mesh, middle, 2, 3);
}

static void add_hinged_triangle(draft *mesh) {
    int32_t first = add_vertex(mesh, 2, 1);
    add_triangle(mesh, 2, first, add_vertex(mesh, 2, 2));
}

TEST(arrays_come_back_with_free_facets_dropped_and_normals_outward) {
    tfm_mesh *mesh = NULL;
    int32_t dimension = 0, indices[6];
    int64_t vertices = 0, cells = 0, facets = 0;
    double coordinates[8];
    assert_ok(create(&square, &mesh));
    assert_ok(tfm_mesh_shape(mesh, &dimension, &vertices, &cells, &facets));
    assert_true(dimension == 2 && vertices == 4 && cells == 2 && facets == 1);
    assert_ok(tfm_mesh_vertices(mesh, coordinates, 8));
    assert_near(relative_distance(8, coordinates, square.vertices), 0, 0);
    assert_ok(tfm_mesh_indices(mesh, "cells", indices, 6));
    assert_memory_equal(indices, square.cells, sizeof indices);
    assert_ok(tfm_mesh_indices(mesh, "regions", indices, 2));
    assert_int_equal(indices[1], 2);
    assert_ok(tfm_mesh_indices(mesh, "facets", indices, 2));
    assert_true(indices[0] == 0 && indices[1] == 1);
    assert_ok(tfm_mesh_indices(mesh, "markers", indices, 1));
    assert_int_equal(indices[0], TFM_FACET_FIXED);
    assert_near(mesh->size, 1, 1e-15);
    assert_fails(tfm_mesh_indices(mesh, "edges", indices, 1), TFM_ERROR_ARGUMENT, "not 'edges'");
    assert_fails(tfm_mesh_indices(mesh, "cells", indices, 5), TFM_ERROR_ARGUMENT, "must have 6");
    assert_fails(tfm_mesh_vertices(mesh, coordinates, 7), TFM_ERROR_ARGUMENT, "must have 8");
    tfm_mesh_destroy(mesh);
    assert_ok(create(&pair, &mesh));
    assert_memory_equal(mesh->facets, ((int32_t[]){1, 2, 3}), 3 * sizeof(int32_t));
    tfm_mesh_destroy(mesh);
}

TEST(bad_arguments_are_refused) {
    tfm_mesh *mesh = NULL;
    const draft *s = &square;
    assert_fails(tfm_mesh_create(4, 4, s->vertices, 2, s->cells, NULL, 2, s->facets, s->markers, &mesh),
                 TFM_ERROR_ARGUMENT, "not 4");
    assert_fails(tfm_mesh_create(2, 4, s->vertices, 2, s->cells, NULL, 2, s->facets, NULL, &mesh), TFM_ERROR_ARGUMENT,
                 "markers is NULL");
    assert_refused(square, bad.cell_count = 0, "cells, not 0");
    assert_refused(square, bad.facet_count = -1, "facets, not -1");
}

TEST(bad_numbers_are_refused) {
    assert_refused(square, bad.cells[5] = 4, "cell 1 has the vertex 4");
    assert_refused(square, bad.facets[0] = -1, "facet 0 has the vertex -1");
    assert_refused(square, bad.vertices[3] = NAN, "y of vertex 1 is nan");
    assert_refused(square, add_vertex(&bad, 5, 5), "vertex 4 belongs to no cell");
    assert_refused(square, bad.regions[1] = 0, "region 0");
    assert_refused(square, bad.markers[0] = 3, "marker 3");
    assert_refused(square, bad.markers[0] = TFM_FACET_LOADED, "whole area");
    assert_refused(pair, bad.markers[0] = TFM_FACET_FREE, "no facet is marked as loaded");
}

TEST(bad_cells_are_refused) {
    assert_refused(square, bad.vertices[3] = 1 - 1e-14, "cell 0 at (0, 0, 0) is degenerate");
    assert_refused(square, bad.vertices[3] = 2, "cell 0 is inverted");
    assert_refused(pair, bad.vertices[14] = 0.5, "cell 1 is inverted");
    assert_refused(square, add_triangle(&bad, 2, 3, 0), "duplicates");
    assert_refused(square, add_triangle(&bad, 0, 1, add_vertex(&bad, 0.5, 0.2)), "overlap");
    assert_refused(square, add_triangle(&bad, 0, 2, add_vertex(&bad, 0.2, 0.6)), "overlap");
}

TEST(meshes_that_do_not_conform_are_refused) {
    assert_refused(square, hang_vertex(&bad), "not conforming");
    assert_refused(square, bad.cells[4] = add_vertex(&bad, 1, 1), "not conforming");
    assert_refused(square, add_island(&bad, 0.5, 0.1), "not conforming");
}

TEST(bad_facets_are_refused) {
    assert_refused(square, bad.facets[1] = 3, "not a face of any cell");
    assert_refused(square, bad.facets[0] = 0, "inside the gel");
    assert_refused(square, bad.facets[1] = 0, "listed twice");
    assert_refused(pair, bad.facets[1] = 0, "inside the gel");
}

TEST(every_part_must_be_held) {
    assert_refused(square, bad.facet_count = 0, "nothing holds");
    assert_refused(square, add_island(&bad, 3, 3), "with cell 2");
    assert_refused(square, add_hinged_triangle(&bad), "with cell 2");
    draft two = square;
    tfm_mesh *mesh = NULL;
    add_island(&two, 3, 3);
    two.facets[0] = 4, two.facets[1] = 5, two.markers[0] = TFM_FACET_FIXED;
    assert_ok(create(&two, &mesh));
    tfm_mesh_destroy(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrays_come_back_with_free_facets_dropped_and_normals_outward),
        cmocka_unit_test(bad_arguments_are_refused),
        cmocka_unit_test(bad_numbers_are_refused),
        cmocka_unit_test(bad_cells_are_refused),
        cmocka_unit_test(meshes_that_do_not_conform_are_refused),
        cmocka_unit_test(bad_facets_are_refused),
        cmocka_unit_test(every_part_must_be_held),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
