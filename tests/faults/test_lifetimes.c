/* Handles are destroyed in random orders, and each survivor still gives its answer. AddressSanitizer watches. */
#include "support/scenario.h"
#include "support/testing.h"

#include "base/random.h"

enum { OPTIONS, FIELD, MESH, MODEL, OPERATOR, SOLVER, RESULT, TRACTION, KINDS };

typedef struct handles {
    tfm_options *options;
    tfm_field *field, *traction;
    tfm_mesh *mesh;
    tfm_model *model;
    tfm_operator *op;
    tfm_solver *solver;
    tfm_result *result;
} handles;

static handles create_all(const scenario *chosen, bool with_mesh) {
    handles all = {0};
    assert_ok(trip_inputs(&(trip){.scenario = chosen}, &all.options, &all.field));
    assert_ok(tfm_options_set_field(all.options, "at", all.field));
    if (with_mesh) {
        assert_ok(tfm_mesh_generate(all.options, all.field, &all.mesh));
        assert_ok(tfm_options_set_mesh(all.options, all.mesh));
    }
    assert_ok(tfm_model_create(all.options, all.field, &all.model));
    assert_ok(tfm_operator_create(all.options, all.model, all.field, &all.op));
    assert_ok(tfm_solver_create(all.options, all.op, &all.solver));
    assert_ok(tfm_solver_run(all.solver, all.field, &all.result));
    assert_ok(tfm_result_field(all.result, "traction", &all.traction));
    return all;
}

static void destroy(handles *all, int kind) {
    if (kind == OPTIONS) tfm_options_destroy(all->options);
    if (kind == FIELD) tfm_field_destroy(all->field);
    if (kind == MESH) tfm_mesh_destroy(all->mesh);
    if (kind == MODEL) tfm_model_destroy(all->model);
    if (kind == OPERATOR) tfm_operator_destroy(all->op);
    if (kind == SOLVER) tfm_solver_destroy(all->solver);
    if (kind == RESULT) tfm_result_destroy(all->result);
    if (kind == TRACTION) tfm_field_destroy(all->traction);
}

static double last_of(const tfm_field *field) {
    double points[2 * SAMPLE_COUNT], values[2 * SAMPLE_COUNT];
    assert_ok(tfm_field_points(field, points, 2L * SAMPLE_COUNT));
    assert_ok(tfm_field_values(field, values, 2L * SAMPLE_COUNT));
    return points[2 * SAMPLE_COUNT - 1] * values[2 * SAMPLE_COUNT - 1];
}

static double first_of_adjoint(tfm_operator *op) {
    double data[2 * SAMPLE_COUNT] = {1}, traction[4096];
    int64_t n = 0, m = 0;
    assert_ok(tfm_operator_shape(op, &n, &m));
    assert_in_range(n, 1, 4096);
    assert_ok(tfm_operator_transpose(op, data, m, traction, n));
    return traction[n / 2];
}

/* A number that one handle gives with the help of all that it was made from. `spare` fills in the other arguments. */
static double answer(const handles *all, int kind, const handles *spare) {
    handles made = {0};
    double value = 0;
    int64_t cells = 0;
    if (kind == FIELD || kind == TRACTION) return last_of(kind == FIELD ? all->field : all->traction);
    if (kind == OPERATOR) return first_of_adjoint(all->op);
    if (kind == MESH) return tfm_mesh_shape(all->mesh, NULL, NULL, &cells, NULL) == TFM_OK ? (double)cells : 0;
    if (kind == OPTIONS) assert_ok(tfm_reconstruct(all->options, spare->field, &made.result));
    if (kind == SOLVER) assert_ok(tfm_solver_run(all->solver, spare->field, &made.result));
    if (kind == MODEL) {
        assert_ok(tfm_operator_create(spare->options, all->model, spare->field, &made.op));
        value = first_of_adjoint(made.op);
    } else {
        assert_ok(tfm_result_field(kind == RESULT ? all->result : made.result, "residual", &made.field));
        value = last_of(made.field);
    }
    for (int each = 0; each < KINDS; each++) destroy(&made, each);
    return value;
}

static void destroy_in_random_orders(const scenario *chosen, bool with_mesh) {
    handles spare = create_all(chosen, with_mesh);
    double expected[KINDS];
    for (int kind = 0; kind < KINDS; kind++) expected[kind] = answer(&spare, kind, &spare);
    random_stream stream = {1};
    for (int round = 0; round < 3 * KINDS; round++) {
        int order[KINDS];
        for (int i = 0; i < KINDS; i++) order[i] = (round + i) % KINDS; /* each kind takes its turn to be last */
        for (int i = 1; i < KINDS - 1; i++) {
            int other = (int)(random_uniform(&stream) * (i + 1)), kind = order[i];
            order[i] = order[other];
            order[other] = kind;
        }
        handles all = create_all(chosen, with_mesh);
        for (int i = 0; i < KINDS; i++) {
            assert_near(answer(&all, order[i], &spare), expected[order[i]], 0);
            destroy(&all, order[i]);
        }
    }
    for (int kind = 0; kind < KINDS; kind++) destroy(&spare, kind);
}

TEST(on_a_layer) {
    destroy_in_random_orders(scenario_with("method=cgne"), false);
}

TEST(on_a_given_mesh) {
    destroy_in_random_orders(scenario_with("model=2d"), true);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(on_a_layer), cmocka_unit_test(on_a_given_mesh)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
