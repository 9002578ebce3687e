/* Laws that hold on any mesh and data, tried on seeded random ones. */
#include "support/scenario.h"
#include "support/testing.h"

#include "base/field.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

enum { SEEDS = 2 };

typedef struct subject {
    const char *settings;
    sample_layout layout;
    const char *mesh; /* settings of a mesh to generate and shake, or NULL */
    double tolerance; /* of the symmetries */
} subject;

#define ITERATE " noise-sd=0 max-iterations=5"
#define SHEET "model=2d domain=-6,6,-5,5 mesh-size=1.5"
#define SLAB "model=2.5d thickness=3 domain=-6,6,-5,5 mesh-size=3"

static const subject subjects[] = {
    {"method=cgne" ITERATE, ON_GRID, NULL, 1e-9},
    {"method=cgne penalty=h1" ITERATE, SCATTERED, NULL, 1e-9},
    {"method=cgne" ITERATE, IN_DEPTH, NULL, 1e-9},
    {"method=fttc", ON_GRID, NULL, 1e-6},
    {"method=auto", ON_GRID, NULL, 0.01},
    {"method=auto", SCATTERED, NULL, 0.01},
    {"method=cgne" ITERATE, SCATTERED, SHEET, 1e-9},
    {"method=cgne penalty=h1 order=1" ITERATE, ON_GRID, SHEET, 1e-9},
    {"method=newton-cg material=hyperelastic noise-sd=0 max-iterations=2", SCATTERED, SHEET, 1e-6},
    {"method=cgne" ITERATE, IN_DEPTH, SLAB, 1e-9},
};

/* A change of description that leaves the physics alone: x becomes length Q x + shift, stresses are multiplied by
 * `stress`, and row i is row i * stride. */
typedef struct symmetry {
    double q[2][2], shift[2], length, stress;
    int stride;
} symmetry;

static const symmetry identity = {{{1, 0}, {0, 1}}, {0, 0}, 1, 1, 1};

static void map_vector(const symmetry *map, double scale, int dimension, const double *from, double *to) {
    double x = from[0], y = from[1];
    for (int axis = 0; axis < 2; axis++) to[axis] = scale * (map->q[axis][0] * x + map->q[axis][1] * y);
    if (dimension == 3) to[2] = scale * from[2];
}

static void map_point(const symmetry *map, int dimension, const double *from, double *to) {
    map_vector(map, map->length, dimension, from, to);
    for (int axis = 0; axis < 2; axis++) to[axis] += map->shift[axis];
}

static int32_t *indices_of(pool *owner, const tfm_mesh *mesh, const char *name, int64_t length) {
    int32_t *indices = pool_alloc(owner, length, sizeof *indices);
    assert_ok(tfm_mesh_indices(mesh, name, indices, length));
    return indices;
}

/* Give the options a generated mesh with its vertices moved at random in x and y, in the new description. */
static void set_random_mesh(tfm_options *options, const char *settings, uint64_t seed, const symmetry *map) {
    SCRATCH(scratch);
    random_stream stream = {seed};
    tfm_options *recipe = options_from(settings);
    tfm_mesh *regular = NULL, *shaken = NULL;
    int32_t d = 0;
    int64_t vertex_count = 0, cell_count = 0, facet_count = 0;
    assert_ok(tfm_mesh_generate(recipe, NULL, &regular));
    assert_ok(tfm_mesh_shape(regular, &d, &vertex_count, &cell_count, &facet_count));
    double *vertices = pool_alloc(&scratch, d * vertex_count, sizeof *vertices);
    assert_ok(tfm_mesh_vertices(regular, vertices, d * vertex_count));
    for (double *vertex = vertices; vertex < vertices + d * vertex_count; vertex += d) {
        for (int axis = 0; axis < 2; axis++) vertex[axis] += 0.4 * (random_uniform(&stream) - 0.5);
        map_point(map, d, vertex, vertex);
    }
    int32_t *cells = indices_of(&scratch, regular, "cells", (d + 1) * cell_count);
    bool mirrored = map->q[0][0] * map->q[1][1] < map->q[0][1] * map->q[1][0];
    for (int32_t *cell = cells; mirrored && cell < cells + (d + 1) * cell_count; cell += d + 1) {
        int32_t first = cell[0];
        cell[0] = cell[1];
        cell[1] = first;
    }
    assert_ok(tfm_mesh_create(d, vertex_count, vertices, cell_count, cells, NULL, facet_count,
                              indices_of(&scratch, regular, "facets", d * facet_count),
                              indices_of(&scratch, regular, "markers", facet_count), &shaken));
    assert_ok(tfm_options_set_mesh(options, shaken));
    tfm_mesh_destroy(shaken);
    tfm_mesh_destroy(regular);
    tfm_options_destroy(recipe);
}

static void keep(pool *owner, void *handle) {
    assert_ok(pool_adopt(owner, handle, shared_release));
}

/* A random gel, and random weighted data with one vector missing, in the description `map`. */
static tfm_options *random_problem(pool *owner, const subject *chosen, uint64_t seed, const symmetry *map,
                                   tfm_field **data) {
    random_stream stream = {seed};
    tfm_options *options = options_from(chosen->settings);
    keep(owner, options);
    assert_ok(tfm_options_set_number(options, "young", map->stress * 1e3 * exp(random_normal(&stream))));
    assert_ok(tfm_options_set_number(options, "poisson", 0.49 * random_uniform(&stream)));
    assert_ok(tfm_options_set_number(options, "thickness", map->length * (2 + 8 * random_uniform(&stream))));
    if (chosen->mesh) set_random_mesh(options, chosen->mesh, seed, map);
    sample_set plain = samples_make(chosen->layout, seed), mapped = plain;
    int32_t d = plain.dimension;
    double weights[SAMPLE_COUNT], places[2 * SAMPLE_COUNT];
    for (int axis = 0; axis < d; axis++) plain.values[(10 + seed) * d + axis] = NAN;
    for (int64_t i = 0; i < SAMPLE_COUNT; i++) {
        int64_t row = i * map->stride % SAMPLE_COUNT;
        map_point(map, d, &plain.points[row * d], &mapped.points[i * d]);
        map_vector(map, map->length, d, &plain.values[row * d], &mapped.values[i * d]);
        map_point(map, 2, &plain.points[i * d], &places[2 * i]);
        weights[i] = 1 + (double)(row % 3);
    }
    tfm_field *at = NULL;
    assert_ok(tfm_field_create(SAMPLE_COUNT, d, mapped.points, d, mapped.values, weights, data));
    keep(owner, *data);
    assert_ok(tfm_field_create(SAMPLE_COUNT, 2, places, 0, NULL, NULL, &at));
    keep(owner, at);
    assert_ok(tfm_options_set_field(options, "at", at));
    return options;
}

/* The traction at the images of the sample points, and the strain energy. */
typedef struct answer {
    int components;
    double traction[3 * SAMPLE_COUNT], energy;
} answer;

static answer reconstruct(const subject *chosen, uint64_t seed, const symmetry *map) {
    SCRATCH(scratch);
    tfm_field *data = NULL, *traction = NULL;
    tfm_result *result = NULL;
    const tfm_options *options = random_problem(&scratch, chosen, seed, map, &data);
    answer found = {.components = data->components};
    assert_ok(tfm_reconstruct(options, data, &result));
    keep(&scratch, result);
    assert_ok(tfm_result_number(result, "strain_energy_J", &found.energy));
    assert_ok(tfm_result_field(result, "traction", &traction));
    keep(&scratch, traction);
    assert_ok(tfm_field_values(traction, found.traction, (int64_t)found.components * SAMPLE_COUNT));
    return found;
}

/* The random probe of method auto does not turn with the data. On as few as 64 samples, another probe moves the
 * traction by up to 8 %. */
static double tolerance_for(const subject *chosen, const symmetry *map) {
    bool turned = map->q[0][0] != 1 || map->q[1][1] != 1;
    return turned && strstr(chosen->settings, "method=auto") ? 0.1 : chosen->tolerance;
}

static void check_symmetry(const symmetry *map) {
    static answer plain_answers[COUNT_OF(subjects)][SEEDS];
    int broken = 0;
    for (int k = 0; k < COUNT_OF(subjects); k++)
        for (int seed = 0; seed < SEEDS; seed++) {
            answer *plain = &plain_answers[k][seed], mapped = reconstruct(&subjects[k], seed, map);
            if (!plain->components) *plain = reconstruct(&subjects[k], seed, &identity);
            double expected[3 * SAMPLE_COUNT];
            int64_t d = plain->components;
            for (int64_t i = 0; i < SAMPLE_COUNT; i++)
                map_vector(map, map->stress, (int)d, &plain->traction[i * d], &expected[i * d]);
            double off = relative_distance(d * SAMPLE_COUNT, mapped.traction, expected);
            double energy_off = fabs(mapped.energy / (plain->energy * map->stress * pow(map->length, 3)) - 1);
            double tolerance = tolerance_for(&subjects[k], map);
            if (off <= tolerance && energy_off <= tolerance) continue;
            print_error("subject %d, seed %d: traction off by %g, energy by %g\n", k, seed, off, energy_off);
            broken++;
        }
    assert_int_equal(broken, 0);
}

TEST(a_shift) {
    check_symmetry(&(symmetry){{{1, 0}, {0, 1}}, {317.3, -41.77}, 1, 1, 1});
}

TEST(a_quarter_turn) {
    check_symmetry(&(symmetry){{{0, -1}, {1, 0}}, {0, 0}, 1, 1, 1});
}

TEST(a_mirror) {
    check_symmetry(&(symmetry){{{1, 0}, {0, -1}}, {0, 0}, 1, 1, 1});
}

TEST(other_units) {
    check_symmetry(&(symmetry){{{1, 0}, {0, 1}}, {0, 0}, 1e-6, 1e-3, 1});
    check_symmetry(&(symmetry){{{1, 0}, {0, 1}}, {0, 0}, 4975.1, 730, 1});
}

TEST(shuffled_rows) {
    check_symmetry(&(symmetry){{{1, 0}, {0, 1}}, {0, 0}, 1, 1, 27});
}

static double *random_vector(pool *owner, uint64_t seed, int64_t length) {
    double *vector = pool_alloc(owner, length, sizeof *vector);
    random_values(seed, length, vector);
    return vector;
}

static double inner(tfm_operator *op, const char *space, const double *a, const double *b, int64_t length) {
    double product = 0;
    assert_ok(tfm_operator_inner(op, space, a, b, length, &product));
    return product;
}

/* At a random point of linearization, <F's, d> = <s, F'* d> and F'(s - 3t) = F's - 3 F't. */
static void check_operator(tfm_operator *op, uint64_t seed) {
    SCRATCH(scratch);
    int64_t n = 0, m = 0;
    assert_ok(tfm_operator_shape(op, &n, &m));
    double *s = random_vector(&scratch, seed + 10, n), *t = random_vector(&scratch, seed + 20, n);
    double *d = random_vector(&scratch, seed + 30, m), *back = random_vector(&scratch, 0, n);
    double of_s[3 * SAMPLE_COUNT], of_t[3 * SAMPLE_COUNT], of_both[3 * SAMPLE_COUNT];
    assert_ok(tfm_operator_forward(op, t, n, of_t, m));
    assert_ok(tfm_operator_derivative(op, s, n, of_s, m));
    assert_ok(tfm_operator_derivative(op, t, n, of_t, m));
    assert_ok(tfm_operator_adjoint(op, d, m, back, n));
    double size = sqrt(inner(op, "data", of_s, of_s, m) * inner(op, "data", d, d, m));
    assert_true(size > 0);
    assert_near(inner(op, "data", of_s, d, m), inner(op, "traction", s, back, n), 1e-10 * size);
    for (int64_t i = 0; i < n; i++) s[i] -= 3 * t[i];
    for (int64_t i = 0; i < m; i++) of_s[i] -= 3 * of_t[i];
    assert_ok(tfm_operator_derivative(op, s, n, of_both, m));
    assert_near(relative_distance(m, of_both, of_s), 0, 1e-10);
}

TEST(derivatives_are_linear_and_have_their_adjoints) {
    for (const subject *each = subjects; each < subjects + COUNT_OF(subjects); each++)
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            SCRATCH(scratch);
            tfm_field *data = NULL;
            tfm_model *model = NULL;
            tfm_operator *op = NULL;
            const tfm_options *options = random_problem(&scratch, each, seed, &identity, &data);
            assert_ok(tfm_model_create(options, data, &model));
            keep(&scratch, model);
            assert_ok(tfm_operator_create(options, model, data, &op));
            keep(&scratch, op);
            check_operator(op, seed);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_are_linear_and_have_their_adjoints),
        cmocka_unit_test(a_shift),
        cmocka_unit_test(a_quarter_turn),
        cmocka_unit_test(a_mirror),
        cmocka_unit_test(other_units),
        cmocka_unit_test(shuffled_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
