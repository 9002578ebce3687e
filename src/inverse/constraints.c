/* P = (I - P0 Z G^+ E) P0. The orthogonal projection P0 confines and symmetrizes, the columns of Z are the rigid
 * motions of each label, E = Z^T diag(area) gives each label's net force and torque, and G = E P0 Z. */
#include "inverse/constraints.h"

#include "inverse/mirror.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <math.h>

enum { MOST_BODIES = 400, MOST_MOTIONS = 6 };

struct constraints {
    const surface *where;
    int64_t count, components;
    bool *allowed; /* NULL unless confined */
    mirror planes[2];
    int plane_count;

    int32_t *body; /* of each node, from 0, or -1; NULL unless balanced */
    int64_t body_count, motions;
    double *centres, *inverse, *sums, *coefficients, *work;
};

static void restrict_traction(const constraints *rules, double *traction) {
    for (int64_t i = 0; rules->allowed && i < rules->count; i++)
        if (!rules->allowed[i]) vector_zero(rules->components, &traction[i * rules->components]);
    for (int k = 0; k < rules->plane_count; k++) mirror_average(&rules->planes[k], traction);
}

/* The first three motions are those within the plane. */
static void rigid_motions(const constraints *rules, int64_t node, double motion[MOST_MOTIONS][3]) {
    const tfm_field *nodes = rules->where->nodes;
    double r[3] = {0};
    for (int axis = 0; axis < nodes->dimension; axis++)
        r[axis] = nodes->points[node * nodes->dimension + axis] - rules->centres[3 * (int64_t)rules->body[node] + axis];
    const double all[MOST_MOTIONS][3] = {{1, 0, 0}, {0, 1, 0},        {-r[1], r[0], 0},
                                         {0, 0, 1}, {0, -r[2], r[1]}, {r[2], 0, -r[0]}};
    for (int k = 0; k < MOST_MOTIONS; k++) vector_copy(3, all[k], motion[k]);
}

/* sums = Z^T diag(weights) traction, where NULL stands for ones. */
static void gather(const constraints *rules, const double *weights, const double *traction, double *sums) {
    vector_zero(rules->body_count * rules->motions, sums);
    for (int64_t i = 0; i < rules->count; i++) {
        if (rules->body[i] < 0) continue;
        double motion[MOST_MOTIONS][3];
        rigid_motions(rules, i, motion);
        for (int k = 0; k < rules->motions; k++)
            sums[rules->body[i] * rules->motions + k] +=
                (weights ? weights[i] : 1) * vector_dot(rules->components, motion[k], &traction[i * rules->components]);
    }
}

/* work = P0 diag(weights) Z coefficients */
static void spread(const constraints *rules, const double *weights, const double *coefficients) {
    vector_zero(rules->count * rules->components, rules->work);
    for (int64_t i = 0; i < rules->count; i++) {
        if (rules->body[i] < 0) continue;
        double motion[MOST_MOTIONS][3];
        rigid_motions(rules, i, motion);
        for (int k = 0; k < rules->motions; k++)
            vector_add(rules->components,
                       (weights ? weights[i] : 1) * coefficients[rules->body[i] * rules->motions + k], motion[k],
                       &rules->work[i * rules->components]);
    }
    restrict_traction(rules, rules->work);
}

/* P with the areas on the way in, and its transpose with them on the way out. */
static void project(const constraints *rules, const double *in, const double *out, double *traction) {
    restrict_traction(rules, traction);
    if (!rules->body) return;
    int64_t size = rules->body_count * rules->motions;
    gather(rules, in, traction, rules->sums);
    for (int64_t k = 0; k < size; k++)
        rules->coefficients[k] = vector_dot(size, &rules->inverse[k * size], rules->sums);
    spread(rules, out, rules->coefficients);
    vector_add(rules->count * rules->components, -1, rules->work, traction);
}

void constraints_project(const constraints *rules, double *traction) {
    if (rules) project(rules, rules->where->area, NULL, traction);
}

static tfm_status confine(pool *owner, const int32_t *labels, constraints *rules) {
    TRY(ALLOC(owner, rules->allowed, rules->count));
    for (int64_t i = 0; i < rules->count; i++) rules->allowed[i] = labels[i] != 0;
    for (int k = 0; k < rules->plane_count; k++)
        for (int64_t i = 0; i < rules->count; i++)
            if (rules->planes[k].partner[i] >= 0) rules->allowed[i] &= rules->allowed[rules->planes[k].partner[i]];
    for (int64_t i = 0; i < rules->count; i++)
        if (rules->allowed[i]) return TFM_OK;
    return FAIL(TFM_ERROR_DATA, "the mask leaves no place for the traction; check its position and its pixel size");
}

/* Number the labels in view from 0, and find their centres. */
static tfm_status find_bodies(const int32_t *labels, const box *view, constraints *rules) {
    const tfm_field *nodes = rules->where->nodes;
    int32_t known[MOST_BODIES];
    double members[MOST_BODIES] = {0};
    for (int64_t i = 0; i < rules->count; i++) {
        int32_t label = labels ? labels[i] : 1, body = 0;
        rules->body[i] = -1;
        if (label == 0 || !field_in_view(nodes, i, view)) continue;
        while (body < rules->body_count && known[body] != label) body++;
        if (body == MOST_BODIES)
            return FAIL(TFM_ERROR_OPTION, "option 'balance' takes at most %d labels; crop the field", MOST_BODIES);
        if (body == rules->body_count) known[rules->body_count++] = label;
        rules->body[i] = body;
        members[body]++;
        vector_mix(nodes->dimension, 1 / members[body], &nodes->points[i * nodes->dimension], 1 - 1 / members[body],
                   &rules->centres[3 * (int64_t)body]);
    }
    return rules->body_count ? TFM_OK : FAIL(TFM_ERROR_DATA, "the mask has no cell in the field of view to balance");
}

static tfm_status balance(pool *owner, const int32_t *labels, const box *view, constraints *rules) {
    rules->motions = rules->components == 2 ? 3 : MOST_MOTIONS;
    TRY(ALLOC(owner, rules->body, rules->count));
    TRY(ALLOC(owner, rules->centres, 3 * (int64_t)MOST_BODIES));
    TRY(find_bodies(labels, view, rules));
    int64_t size = rules->body_count * rules->motions;
    TRY(ALLOC(owner, rules->inverse, size * size));
    TRY(ALLOC(owner, rules->sums, size));
    TRY(ALLOC(owner, rules->coefficients, size));
    TRY(ALLOC(owner, rules->work, rules->count * rules->components));
    for (int64_t k = 0; k < size; k++) {
        for (int64_t j = 0; j < size; j++) rules->coefficients[j] = j == k;
        spread(rules, NULL, rules->coefficients);
        gather(rules, rules->where->area, rules->work, &rules->inverse[k * size]);
    }
    return symmetric_pseudoinverse((int)size, rules->inverse);
}

tfm_status constraints_create(pool *owner, tfm_options *options, const surface *where, const box *view, report *notes,
                              constraints **rules) {
    bool confined = option_number(options, OPT_CONFINE) != 0, balanced = option_number(options, OPT_BALANCE) != 0;
    double lines[] = {option_number(options, OPT_MIRROR_X), option_number(options, OPT_MIRROR_Y)};
    *rules = NULL;
    if (!confined && !balanced && isnan(lines[0]) && isnan(lines[1])) return TFM_OK;
    if (!where)
        return FAIL(TFM_ERROR_OPTION,
                    "'confine', 'balance' and the mirrors need a model, and a method other than fttc");
    const tfm_field *mask = option_field(options, OPT_MASK);
    if (confined && !mask) return FAIL(TFM_ERROR_OPTION, "option 'confine' needs the option 'mask'");
    constraints *fresh = NULL;
    int32_t *labels = NULL;
    TRY(ALLOC(owner, fresh, 1));
    *fresh = (constraints){.where = where, .count = where->nodes->count, .components = where->nodes->components};
    if (mask) TRY(ALLOC(owner, labels, fresh->count));
    if (mask) TRY(mask_labels(mask, where->nodes, labels));
    for (int axis = 0; axis < 2; axis++)
        if (!isnan(lines[axis]))
            TRY(mirror_create(owner, where, axis, lines[axis], notes, &fresh->planes[fresh->plane_count++]));
    if (confined) TRY(confine(owner, labels, fresh));
    if (balanced) TRY(balance(owner, labels, view, fresh));
    *rules = fresh;
    return TFM_OK;
}

typedef struct constrained {
    response self, *inner;
    const constraints *rules;
    pool *owner;
    double *block;
    int64_t capacity;
} constrained;

static tfm_status project_block(constrained *map, int count, const double *traction) {
    int64_t n = map->self.traction_length;
    TRY(RESERVE(map->owner, map->block, map->capacity, count * n));
    vector_copy(count * n, traction, map->block);
    for (int k = 0; k < count; k++) constraints_project(map->rules, &map->block[k * n]);
    return TFM_OK;
}

static tfm_status forward(response *self, const double *traction, double *data) {
    constrained *map = (constrained *)self;
    TRY(project_block(map, 1, traction));
    return map->inner->forward(map->inner, map->block, data);
}

static tfm_status derivative(response *self, int count, const double *traction, double *data) {
    constrained *map = (constrained *)self;
    TRY(project_block(map, count, traction));
    return map->inner->derivative(map->inner, count, map->block, data);
}

static tfm_status transpose(response *self, int count, const double *data, double *traction) {
    constrained *map = (constrained *)self;
    TRY(map->inner->transpose(map->inner, count, data, traction));
    for (int k = 0; k < count; k++)
        project(map->rules, NULL, map->rules->where->area, &traction[k * self->traction_length]);
    return TFM_OK;
}

tfm_status constraints_wrap(pool *owner, const constraints *rules, response *inner, response **map) {
    *map = inner;
    if (!rules) return TFM_OK;
    constrained *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    *fresh = (constrained){.inner = inner, .rules = rules, .owner = owner};
    fresh->self = (response){inner->traction_length, inner->data_length,       inner->linear,
                             .forward = forward,     .derivative = derivative, .transpose = transpose};
    *map = &fresh->self;
    return TFM_OK;
}
