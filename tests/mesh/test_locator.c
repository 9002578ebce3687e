/* Finding points, against closed forms and a search through every simplex. */
#include "support/meshes.h"
#include "support/testing.h"

#include <math.h>

/* The distance from a point to the one that its barycentric coordinates name, which must be in the simplex. */
static double distance_to(const simplex *cell, const double barycentric[4], const double point[3]) {
    double gap[3] = {point[0], point[1], point[2]}, sum = 0;
    for (int k = 0; k < cell->corners; k++) {
        assert_true(barycentric[k] >= -1e-12);
        sum += barycentric[k];
        for (int axis = 0; axis < 3; axis++) gap[axis] -= barycentric[k] * cell->x[k][axis];
    }
    assert_near(sum, 1, 1e-12);
    return hypot(gap[0], hypot(gap[1], gap[2]));
}

static void check_box(const char *settings, box gel) {
    SCRATCH(scratch);
    const tfm_mesh *mesh = NULL;
    locator *finder = NULL;
    assert_ok(generate_mesh(&scratch, settings, 8, 1, &mesh));
    assert_ok(locator_create(&scratch, mesh->dimension, mesh->vertices, mesh->dimension + 1, mesh->cell_count,
                             mesh->cells, &finder));
    for (int trial = 0; trial < 2000; trial++) {
        double point[3] = {0}, barycentric[4], distance = NAN, expected = 0;
        random_values((uint64_t)trial, mesh->dimension, point);
        for (int axis = 0; axis < 3; axis++) {
            point[axis] *= pow(10, trial % 4 - 1);
            expected = hypot(expected, point[axis] - fmin(fmax(point[axis], gel.low[axis]), gel.high[axis]));
        }
        simplex cell = mesh_cell(mesh, locator_find(finder, point, barycentric, &distance));
        assert_near(distance, expected, 1e-10 * expected);
        assert_near(distance_to(&cell, barycentric, point), expected, 1e-10);
    }
    for (int64_t i = 0; i < mesh->vertex_count; i++) {
        double barycentric[4], distance = NAN;
        locator_find(finder, mesh->vertices + i * mesh->dimension, barycentric, &distance);
        assert_near(distance, 0, 0);
    }
}

TEST(points_in_and_round_a_graded_box_are_found) {
    check_box("model=2d domain=-60,90,-70,40 mesh-size=0.1", (box){{-60, -70, 0}, {90, 40, 0}});
    check_box("domain=-60,90,-70,40 thickness=30 mesh-size=0.2", (box){{-60, -70, -30}, {90, 40, 0}});
}

TEST(the_nearest_triangle_of_a_surface_is_found) {
    SCRATCH(scratch);
    const tfm_mesh *mesh = NULL;
    locator *finder = NULL;
    assert_ok(generate_mesh(&scratch, "cavity=2,1,0.7 mesh-size=0.6 poisson=0.3", 0, 0, &mesh));
    assert_ok(locator_create(&scratch, 3, mesh->vertices, 3, mesh->facet_count, mesh->facets, &finder));
    for (int trial = 0; trial < 200; trial++) {
        double point[3], barycentric[4], distance = NAN, least = INFINITY;
        random_values((uint64_t)trial, 3, point);
        for (int64_t i = 0; i < mesh->facet_count; i++) {
            simplex triangle = simplex_gather(3, mesh->vertices, 3, mesh->facets + 3 * i);
            least = fmin(least, sqrt(simplex_nearest(&triangle, point, barycentric)));
        }
        int64_t found = locator_find(finder, point, barycentric, &distance);
        simplex triangle = simplex_gather(3, mesh->vertices, 3, mesh->facets + 3 * found);
        assert_near(distance, least, 1e-14);
        assert_near(distance_to(&triangle, barycentric, point), least, 1e-14);
    }
}

TEST(a_point_that_is_not_a_number_is_infinitely_far) {
    SCRATCH(scratch);
    const double vertices[] = {0, 0, 1, 0, 0, 1};
    const int32_t triangle[] = {0, 1, 2};
    double barycentric[4], distance = 0;
    locator *finder = NULL;
    assert_ok(locator_create(&scratch, 2, vertices, 3, 1, triangle, &finder));
    assert_int_equal(locator_find(finder, (double[]){NAN, 0}, barycentric, &distance), 0);
    assert_true(isinf(distance));
    assert_fails(locator_create(&scratch, 2, vertices, 3, 0, triangle, &finder), TFM_ERROR_MESH, "no cells");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_in_and_round_a_graded_box_are_found),
        cmocka_unit_test(the_nearest_triangle_of_a_surface_is_found),
        cmocka_unit_test(a_point_that_is_not_a_number_is_infinitely_far),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
