#include "inverse/cg.h"

#include "linalg/vector.h"

#include <math.h>

tfm_status cg_block_create(pool *owner, response *map, const prior *belief, int width, cg_block *block) {
    *block = (cg_block){map, belief, NULL, NULL, NULL};
    TRY(ALLOC(owner, block->loads, width * map->traction_length));
    TRY(ALLOC(owner, block->tractions, width * map->traction_length));
    return ALLOC(owner, block->data, width * map->data_length);
}

tfm_status cg_system_create(pool *owner, const response *map, const misfit *fit, cg_system *system) {
    *system = (cg_system){.fit = fit};
    TRY(ALLOC(owner, system->solution, map->traction_length));
    TRY(ALLOC(owner, system->dual, map->traction_length));
    TRY(ALLOC(owner, system->direction, map->traction_length));
    TRY(ALLOC(owner, system->dual_direction, map->traction_length));
    TRY(ALLOC(owner, system->image, map->data_length));
    TRY(ALLOC(owner, system->work, map->data_length));
    return ALLOC(owner, system->pull, map->data_length);
}

void cg_begin(const response *map, const double *residual, double weight, cg_system *system) {
    vector_zero(map->traction_length, system->solution);
    vector_zero(map->traction_length, system->dual);
    vector_zero(map->data_length, system->image);
    if (residual) misfit_apply(system->fit, residual, system->pull);
    system->weight = weight;
    system->gradient = system->first_gradient = 0;
}

/* `load` is the steepest descent and `traction` is C times it; `traction` receives the new direction. */
static void choose_direction(int64_t n, const double *load, double *traction, cg_system *system) {
    double gradient = vector_dot(n, load, traction);
    if (system->first_gradient == 0) system->first_gradient = gradient;
    system->ratio = system->gradient > 0 ? gradient / system->gradient : 0;
    system->gradient = gradient;
    for (int64_t i = 0; i < n; i++)
        traction[i] = system->direction[i] = traction[i] + system->ratio * system->direction[i];
    if (system->weight > 0) vector_mix(n, 1, load, system->ratio, system->dual_direction);
}

/* `image` is A times the direction, and `pull` has room for Q times that. */
static void move(int64_t n, int64_t m, const double *image, double *pull, cg_system *system) {
    misfit_apply(system->fit, image, pull);
    double curvature = vector_dot(m, image, pull);
    if (system->weight > 0) curvature += system->weight * vector_dot(n, system->direction, system->dual_direction);
    bool solved = !(system->gradient > 1e-28 * system->first_gradient && curvature > 0);
    system->step = solved ? 0 : system->gradient / curvature;
    vector_add(n, system->step, system->direction, system->solution);
    if (system->weight > 0) vector_add(n, system->step, system->dual_direction, system->dual);
    vector_add(m, system->step, image, system->image);
    vector_add(m, -system->step, pull, system->pull);
}

tfm_status cg_advance(const cg_block *block, int count, cg_system *const *systems) {
    response *map = block->map;
    int64_t n = map->traction_length, m = map->data_length;
    for (int k = 0; k < count; k++) vector_copy(m, systems[k]->pull, &block->data[k * m]);
    TRY(map->transpose(map, count, block->data, block->loads));
    for (int k = 0; k < count; k++)
        if (systems[k]->weight > 0) vector_add(n, -systems[k]->weight, systems[k]->dual, &block->loads[k * n]);
    vector_copy(count * n, block->loads, block->tractions);
    TRY(prior_covariance(block->belief, count, block->tractions));
    for (int k = 0; k < count; k++) choose_direction(n, &block->loads[k * n], &block->tractions[k * n], systems[k]);
    TRY(map->derivative(map, count, block->tractions, block->data));
    for (int k = 0; k < count; k++) {
        move(n, m, &block->data[k * m], systems[k]->work, systems[k]);
        if (!isfinite(systems[k]->gradient) || !isfinite(systems[k]->step))
            return FAIL(TFM_ERROR_NUMERICAL, "the iteration overflowed; check the units of the data and of the gel");
    }
    return TFM_OK;
}

double cg_residual(const cg_system *system, const double *residual) {
    int64_t m = system->fit->length;
    for (int64_t i = 0; i < m; i++) system->work[i] = residual[i] - system->image[i];
    return sqrt(fmax(vector_dot(m, system->work, system->pull), 0) / system->fit->size);
}
