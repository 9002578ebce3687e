/* The rectangle, the slab and the gel round a cavity. */
#include "base/text.h"
#include "support/meshes.h"
#include "support/testing.h"

#include <math.h>

static const tfm_mesh *generated(pool *owner, const char *settings, int samples, double width) {
    const tfm_mesh *mesh = NULL;
    assert_ok(generate_mesh(owner, settings, samples, width, &mesh));
    return mesh;
}

/* The generators skip validation, which is thus an independent check of conformity, orientation and markers. */
static const tfm_mesh *validated(const tfm_mesh *mesh) {
    tfm_mesh *copy = NULL;
    assert_ok(tfm_mesh_create(mesh->dimension, mesh->vertex_count, mesh->vertices, mesh->cell_count, mesh->cells,
                              mesh->regions, mesh->facet_count, mesh->facets, mesh->markers, &copy));
    assert_memory_equal(copy->facets, mesh->facets, sizeof(int32_t) * (size_t)(mesh->facet_count * mesh->dimension));
    tfm_mesh_destroy(copy);
    return mesh;
}

typedef struct survey {
    box extent;
    double volume;
    double flux[3];  /* for each marker, the integral of x . n over its facets */
    double flattest; /* the least volume of a cell, over that of the Kuhn simplex with the same longest edge */
} survey;

static survey survey_of(const tfm_mesh *mesh) {
    int dimension = mesh->dimension;
    survey found = {.flattest = INFINITY};
    for (int64_t i = 0; i < mesh->vertex_count * dimension; i++) {
        found.extent.low[i % dimension] = fmin(found.extent.low[i % dimension], mesh->vertices[i]);
        found.extent.high[i % dimension] = fmax(found.extent.high[i % dimension], mesh->vertices[i]);
    }
    for (int64_t i = 0; i < mesh->cell_count; i++) {
        simplex cell = mesh_cell(mesh, i);
        double kuhn = pow(simplex_longest_edge(&cell) / sqrt(dimension), dimension) / (dimension == 2 ? 2 : 6);
        found.volume += simplex_volume(&cell);
        found.flattest = fmin(found.flattest, simplex_volume(&cell) / kuhn);
    }
    for (int64_t i = 0; i < mesh->facet_count; i++) {
        simplex cone = simplex_gather(dimension, mesh->vertices, dimension, mesh->facets + i * dimension);
        cone.corners++; /* the origin */
        found.flux[mesh->markers[i]] += (dimension == 2 ? 2 : -3) * simplex_volume(&cone);
    }
    return found;
}

static double size_at(const tfm_mesh *mesh, const locator *finder, double x, double y, double z) {
    double barycentric[4], distance = NAN;
    simplex cell = mesh_cell(mesh, locator_find(finder, (double[]){x, y, z}, barycentric, &distance));
    assert_near(distance, 0, 1e-12);
    return simplex_longest_edge(&cell) / sqrt(mesh->dimension);
}

static const locator *locator_of(pool *owner, const tfm_mesh *mesh) {
    locator *finder = NULL;
    assert_ok(locator_create(owner, mesh->dimension, mesh->vertices, mesh->dimension + 1, mesh->cell_count, mesh->cells,
                             &finder));
    return finder;
}

TEST(a_rectangle_that_fits_the_size_is_uniform_and_clamped) {
    SCRATCH(scratch);
    const tfm_mesh *mesh = validated(generated(&scratch, "model=2d domain=-2,2,-1,1 mesh-size=0.125", 0, 0));
    survey found = survey_of(mesh);
    assert_int_equal(mesh->cell_count, 2 * 32 * 16);
    assert_near(mesh->size, 0.125, 1e-15);
    assert_near(found.flattest, 1, 1e-12);
    assert_near(found.flux[TFM_FACET_FIXED], 2 * 8, 1e-12);
}

TEST(boxes_of_any_proportions_are_filled_exactly) {
    for (int trial = 0; trial < 40; trial++) {
        SCRATCH(scratch);
        double r[6];
        char settings[256];
        random_values((uint64_t)trial, 6, r);
        double x0 = -exp(r[0]), x1 = exp(r[1]), y0 = -exp(r[2]), y1 = exp(r[3]), depth = 0.5 * exp(2 * r[4]);
        double size = 0.3 * exp(0.5 * r[5]), area = (x1 - x0) * (y1 - y0);
        text_print(settings, sizeof settings, "model=%s domain=%.17g,%.17g,%.17g,%.17g thickness=%.17g mesh-size=%.17g",
                   trial % 4 ? "2.5d" : "2d", x0, x1, y0, y1, depth, size);
        const tfm_mesh *mesh = validated(generated(&scratch, settings, 8, 1.5));
        survey found = survey_of(mesh);
        double volume = mesh->dimension == 2 ? area : area * depth;
        assert_near(found.volume, volume, 1e-11 * volume);
        assert_near(found.flux[TFM_FACET_FIXED], mesh->dimension == 2 ? 2 * area : volume, 1e-11 * volume);
        assert_near(found.flux[TFM_FACET_LOADED], 0, 1e-13);
        assert_true(found.extent.low[0] == x0 && found.extent.high[1] == y1 && found.extent.high[2] == 0);
        assert_true(mesh->size <= size * (1 + 1e-9));
    }
}

TEST(the_whole_top_of_a_slab_is_loaded) {
    SCRATCH(scratch);
    const tfm_mesh *mesh = generated(&scratch, "domain=-5,7,-3,3 thickness=2.3 mesh-size=0.5", 8, 2);
    double area = 0;
    for (int64_t i = 0; i < mesh->facet_count; i++) {
        simplex facet = simplex_gather(3, mesh->vertices, 3, mesh->facets + 3 * i);
        if (mesh->markers[i] == TFM_FACET_LOADED) area += simplex_volume(&facet);
    }
    assert_near(area, 72, 1e-11);
}

TEST(a_half_space_is_fine_under_the_view_and_coarse_far_from_it) {
    SCRATCH(scratch);
    const tfm_mesh *mesh = validated(generated(&scratch, "thickness=inf mesh-size=1", 32, 16));
    const locator *finder = locator_of(&scratch, mesh);
    survey found = survey_of(mesh);
    assert_true(found.extent.low[2] <= -64 && found.extent.high[0] >= 72);
    assert_true(found.flattest > 0.1);
    assert_int_equal(generated(&scratch, "thickness=1e9 mesh-size=1", 32, 16)->cell_count, mesh->cell_count);
    assert_true(mesh->vertex_count < 3000); /* of 1.4 million in a uniform grid */
    for (int k = -7; k <= 7; k++) assert_true(size_at(mesh, finder, k + 0.3, 0.2 - k, -0.01) <= 1);
    for (int distance = 8; distance <= 32; distance *= 2) {
        assert_in_range(size_at(mesh, finder, 0.1, 0.2, -distance - 0.1), distance / 8, distance);
        assert_in_range(size_at(mesh, finder, 8.1 + distance, 0.2, -0.1), distance / 8, 2 * distance);
    }
}

TEST(a_half_space_holds_deep_beads) {
    tfm_options *options = options_from("thickness=inf mesh-size=1");
    tfm_field *beads = NULL;
    tfm_mesh *mesh = NULL;
    assert_ok(tfm_field_create(3, 3, (double[]){0, 0, 0, 2, 1, -100, 1, 2, -3}, 0, NULL, NULL, &beads));
    assert_ok(tfm_mesh_generate(options, beads, &mesh));
    assert_true(survey_of(validated(mesh)).extent.low[2] < -105);
    tfm_mesh_destroy(mesh);
    tfm_field_destroy(beads);
    tfm_options_destroy(options);
}

static void assert_mirrored(const tfm_mesh *mesh) {
    SCRATCH(scratch);
    const locator *finder = locator_of(&scratch, mesh);
    for (int64_t i = 0; i < mesh->cell_count; i++) {
        simplex cell = mesh_cell(mesh, i);
        double centre[3] = {0}, barycentric[4], distance = 0;
        for (int k = 0; k < cell.corners; k++)
            for (int axis = 0; axis < 3; axis++)
                centre[axis] += (axis == i % 2 ? -1 : 1) * cell.x[k][axis] / cell.corners;
        locator_find(finder, centre, barycentric, &distance);
        for (int k = 0; k < cell.corners; k++) assert_near(barycentric[k], 1.0 / cell.corners, 1e-9);
    }
}

TEST(the_mirror_image_of_a_cell_is_a_cell) {
    SCRATCH(scratch);
    assert_mirrored(generated(&scratch, "model=2d mesh-size=0.77", 13, 10));
    assert_mirrored(generated(&scratch, "thickness=7.3 mesh-size=1.13", 13, 10));
    assert_mirrored(generated(&scratch, "thickness=0.1 domain=-9,9,-4,4 mesh-size=1.13", 13, 10));
    assert_mirrored(generated(&scratch, "cavity=3,2,1 mesh-size=1 poisson=0.3", 0, 0));
}

TEST(the_default_size_follows_the_data_within_a_budget) {
    SCRATCH(scratch);
    assert_near(generated(&scratch, "model=2d", 100, 100)->size, 2, 0.25);
    assert_near(generated(&scratch, "model=2d order=1", 100, 100)->size, 1, 0.125);
    assert_near(generated(&scratch, "model=2d", 4, 64)->size, 2, 0.25);
    assert_near(generated(&scratch, "thickness=10", 60, 60)->size, 2, 0.25);
    const tfm_mesh *colony = generated(&scratch, "thickness=300", 191, 404);
    assert_in_range(colony->size, 5, 10);
    assert_in_range(colony->vertex_count, 7000, 9500);
}

static void assert_on_ellipsoid(const tfm_mesh *mesh, int32_t marker, double least, double most) {
    for (int64_t i = 0; i < 3 * mesh->facet_count; i++) {
        if (mesh->markers[i / 3] != marker) continue;
        const double *x = mesh->vertices + (int64_t)3 * mesh->facets[i];
        double radius = 0;
        for (int axis = 0; axis < 3; axis++)
            radius = hypot(radius, (x[axis] - mesh->cavity_centre[axis]) / mesh->cavity_axes[axis]);
        assert_true(radius >= least - 1e-12 && radius <= most + 1e-12);
    }
}

TEST(the_wall_of_a_cavity_converges_to_the_ellipsoid) {
    const char *const settings[] = {"cavity=4,3,2 mesh-size=1.6 poisson=0.3", "cavity=4,3,2 mesh-size=1.1 poisson=0.3",
                                    "cavity=4,3,2 mesh-size=0.8 poisson=0.3 cavity-centre=9,-5,1"};
    double missing[3];
    for (int k = 0; k < 3; k++) {
        SCRATCH(scratch);
        const tfm_mesh *mesh = validated(generated(&scratch, settings[k], 0, 0));
        survey found = survey_of(mesh);
        assert_on_ellipsoid(mesh, TFM_FACET_LOADED, 1, 1);
        assert_on_ellipsoid(mesh, TFM_FACET_FIXED, 50, INFINITY);
        assert_near(3 * found.volume / (found.flux[TFM_FACET_FIXED] + found.flux[TFM_FACET_LOADED]), 1, 1e-10);
        assert_near(mesh->cavity_centre[0], k == 2 ? 9 : 0, 0);
        missing[k] = 1 + found.flux[TFM_FACET_LOADED] / (4 * M_PI * 24);
    }
    assert_near(missing[0] / missing[2], 4, 0.3);
}

TEST(the_gel_round_a_cavity_reaches_far_enough) {
    SCRATCH(scratch);
    const tfm_mesh *mesh = validated(generated(&scratch, "cavity=1", 0, 0));
    assert_on_ellipsoid(mesh, TFM_FACET_FIXED, cbrt(3750 / 0.01), INFINITY);
    assert_true(survey_of(mesh).flattest > 0.2);
    assert_on_ellipsoid(generated(&scratch, "cavity=1 poisson=0.3", 10, 200), TFM_FACET_FIXED, 6 * 127, INFINITY);
    assert_true(generated(&scratch, "cavity=1 poisson=0.3", 300, 4)->vertex_count < 7000);
}

TEST(a_given_mesh_must_suit_the_model) {
    SCRATCH(scratch);
    const tfm_mesh *sheet = generated(&scratch, "model=2d domain=0,1,0,1 mesh-size=1", 0, 0);
    tfm_options *options = options_from("");
    tfm_mesh *mesh = NULL;
    assert_ok(tfm_options_set_mesh(options, sheet));
    assert_ok(tfm_mesh_generate(options, NULL, &mesh));
    assert_ptr_equal(mesh, sheet);
    tfm_mesh_destroy(mesh);
    assert_ok(tfm_options_set(options, "model", "2.5d"));
    assert_fails(tfm_mesh_generate(options, NULL, &mesh), TFM_ERROR_OPTION, "holds triangles");
    tfm_options_destroy(options);
}

TEST(impossible_requests_are_refused) {
    const struct {
        const char *settings;
        tfm_status status;
        const char *phrase;
    } requests[] = {{"model=layer", TFM_ERROR_OPTION, "has no mesh"},
                    {"model=2.5d", TFM_ERROR_OPTION, "'thickness'"},
                    {"model=3d", TFM_ERROR_OPTION, "'cavity'"},
                    {"model=2d domain=1,0,0,1", TFM_ERROR_OPTION, "x0 < x1"},
                    {"model=2d domain=50,60,0,1", TFM_ERROR_OPTION, "outside the 'domain'"},
                    {"cavity=1,2", TFM_ERROR_OPTION, "2 numbers"},
                    {"cavity=-1", TFM_ERROR_OPTION, "positive"},
                    {"cavity=1,1,1000", TFM_ERROR_OPTION, "factor of 1000"},
                    {"thickness=5 mesh-size=1e-3", TFM_ERROR_MEMORY, "unknowns needs about"},
                    {"thickness=1e300 domain=-9,9,-9,9", TFM_ERROR_MEMORY, "'thickness'"},
                    {"model=2d mesh-size=1e-310", TFM_ERROR_MEMORY, "'mesh-size'"},
                    {"cavity=5 mesh-size=0.01", TFM_ERROR_MEMORY, "'mesh-size'"},
                    {"cavity=1e-9", TFM_ERROR_MEMORY, "'cavity'"}};
    SCRATCH(scratch);
    const tfm_mesh *mesh = NULL;
    for (int k = 0; k < COUNT_OF(requests); k++)
        assert_fails(generate_mesh(&scratch, requests[k].settings, 10, 10, &mesh), requests[k].status,
                     requests[k].phrase);
    assert_fails(generate_mesh(&scratch, "model=2d", 0, 0, &mesh), TFM_ERROR_OPTION, "'domain'");
    assert_fails(generate_mesh(&scratch, "model=2d", 1, 1, &mesh), TFM_ERROR_OPTION, "'domain'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rectangle_that_fits_the_size_is_uniform_and_clamped),
        cmocka_unit_test(boxes_of_any_proportions_are_filled_exactly),
        cmocka_unit_test(the_whole_top_of_a_slab_is_loaded),
        cmocka_unit_test(a_half_space_is_fine_under_the_view_and_coarse_far_from_it),
        cmocka_unit_test(a_half_space_holds_deep_beads),
        cmocka_unit_test(the_mirror_image_of_a_cell_is_a_cell),
        cmocka_unit_test(the_default_size_follows_the_data_within_a_budget),
        cmocka_unit_test(the_wall_of_a_cavity_converges_to_the_ellipsoid),
        cmocka_unit_test(the_gel_round_a_cavity_reaches_far_enough),
        cmocka_unit_test(a_given_mesh_must_suit_the_model),
        cmocka_unit_test(impossible_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
