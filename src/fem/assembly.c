/* Each thread owns a range of rows and visits every cell that touches one. So no two threads write to one place, and
 * each entry is summed in the same order however the rows are divided. */
#include "fem/kinematics.h"

#include "base/machine.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

/* Fewer cells than this do not pay for starting a thread. */
enum { SMALLEST_SHARE = 1000 };

/* Up to this many times mu, lambda does not hinder Newton's method. */
static const double harmless_lambda = 10;

typedef struct job {
    const body *gel;
    const assembly *wanted;
    int shares;
    int32_t failure; /* of a caller's law, which runs in a single share */
} job;

/* A d x d block of the tangent, by rows, in whole quads. */
#define BLOCK_QUADS(d) (((d) * (d) + 3) / 4)

typedef struct cell_sums {
    double energy;
    quad force[MOST_NODES];
    quad blocks[MOST_NODES * (MOST_NODES + 1) / 2 * BLOCK_QUADS(3)]; /* of the nodes a >= b */
} cell_sums;

INLINE int64_t block_start(int64_t d, int64_t a, int64_t b) {
    return (a * (a + 1) / 2 + b) * BLOCK_QUADS(d);
}

/* f_ai += weight P_ij G_aj */
INLINE void add_force(int64_t d, int64_t n, double weight, const geometry *point, const double *stress,
                      cell_sums *sums) {
    for (int j = 0; j < d; j++) {
        quad column = weight * (quad){stress[j], stress[d + j], d == 3 ? stress[2 * d + j] : 0, 0};
        for (int a = 0; a < n; a++) sums->force[a] += column * point->gradient[a][j];
    }
}

/* K_aibk += weight G_aj A_ijkl G_bl, for the entries (i, k) of one quad of every block. */
INLINE void add_tangent(int64_t d, int64_t n, int part, double weight, const geometry *point, const double *moduli,
                        cell_sums *sums) {
    quad a_jl[3][3], half[3];
    UNROLL
    for (int m = 0; m < d * d; m++) {
        double lanes[4] = {0};
        for (int ik = 4 * part; ik < 4 * part + 4 && ik < d * d; ik++)
            lanes[ik % 4] = moduli[((ik / d * d + m / d) * d + ik % d) * d + m % d];
        a_jl[m / d][m % d] = weight * (quad){lanes[0], lanes[1], lanes[2], lanes[3]};
    }
    for (int a = 0; a < n; a++) {
        for (int l = 0; l < d; l++) {
            half[l] = point->gradient[a][0] * a_jl[0][l];
            for (int j = 1; j < d; j++) half[l] += point->gradient[a][j] * a_jl[j][l];
        }
        for (int b = 0; b <= a; b++) {
            quad sum = sums->blocks[block_start(d, a, b) + part];
            for (int l = 0; l < d; l++) sum += half[l] * point->gradient[b][l];
            sums->blocks[block_start(d, a, b) + part] = sum;
        }
    }
}

/* Take out of the moduli the pressure of the volume that the step from `before` has changed beyond first order. */
INLINE void discount_pressure(int64_t d, double bulk, const double *before, const double *deformation, double *moduli) {
    double c[9], predicted = small_cofactors(d, before, c);
    for (int m = 0; m < d * d; m++) predicted += c[m] * (deformation[m] - before[m]);
    double pressure = bulk * (1 - predicted / small_cofactors(d, deformation, c));
    UNROLL
    for (int m = 0; m < d * d; m++) {
        UNROLL
        for (int n = 0; n < d * d; n++)
            moduli[m * d * d + n] -= pressure * (c[m] * c[n] - c[m / d * d + n % d] * c[n / d * d + m % d]);
    }
}

INLINE int32_t integrate(int64_t d, int64_t n, const job *work, int64_t cell, const int32_t *free_number,
                         cell_sums *sums) {
    if ((d != 2 && d != 3) || n <= d) __builtin_unreachable(); /* which static analysis cannot know */
    const assembly *wanted = work->wanted;
    const quadrature *rule = &work->gel->rule;
    const material *gel = &work->gel->materials[work->gel->regions[cell] - 1];
    double bulk = wanted->origin ? gel->lambda - harmless_lambda * gel->mu : 0;
    nodal position, displacement, origin;
    gather(d, n, work->gel->cells.cells + cell * n, work->gel->cells.points, &position);
    gather(d, n, free_number, wanted->displacement, &displacement);
    sums->energy = 0;
    for (int a = 0; a < n; a++) sums->force[a] = (quad){0};
    if (wanted->tangent) memset(sums->blocks, 0, sizeof *sums->blocks * (size_t)block_start(d, n, 0));
    for (int q = 0; q < rule->count; q++) {
        geometry point;
        double deformation[9], before[9], energy = 0, stress[9], storage[81],
                                          *moduli = wanted->tangent ? storage : NULL;
        find_geometry(d, n, &position, &rule->at[q], &point);
        find_deformation(d, n, &point, &displacement, deformation);
        if (!gel->linear && !(small_determinant(d, deformation) > 0)) {
            sums->energy = INFINITY;
            return 0;
        }
        int32_t code = gel->law(gel, deformation, &energy, stress, moduli);
        if (code != 0) return code;
        double weight = rule->weight[q] * point.measure;
        sums->energy += weight * energy;
        if (wanted->force) add_force(d, n, weight, &point, stress, sums);
        if (!moduli) continue;
        if (bulk > 0) {
            gather(d, n, free_number, wanted->origin, &origin);
            find_deformation(d, n, &point, &origin, before);
            discount_pressure(d, bulk, before, deformation, moduli);
        }
        for (int m = 0; m < d * d; m++) moduli[m * d * d + m] += wanted->shift * gel->mu;
        UNROLL
        for (int part = 0; part < BLOCK_QUADS(d); part++) add_tangent(d, n, part, weight, &point, moduli, sums);
    }
    return 0;
}

INLINE void scatter_node(int64_t d, int64_t n, const job *work, int64_t cell, int a, const int32_t *free_number,
                         const cell_sums *sums) {
    const assembly *wanted = work->wanted;
    const int32_t *offset = work->gel->pairs.offset + (cell * n + a) * n;
    int64_t row = free_number[a] * d;
    for (int i = 0; i < d && wanted->force; i++) wanted->force[row + i] += sums->force[a][i];
    if (!wanted->tangent) return;
    int64_t first = wanted->tangent->start[row], length = wanted->tangent->start[row + 1] - first;
    for (int b = 0; b < n; b++) {
        if (free_number[b] < 0) continue;
        double *restrict entry = wanted->tangent->value + first + offset[b] * d;
        const double *block = (const double *)&sums->blocks[a >= b ? block_start(d, a, b) : block_start(d, b, a)];
        for (int i = 0; i < d; i++)
            for (int k = 0; k < d; k++) entry[i * length + k] += a >= b ? block[i * d + k] : block[k * d + i];
    }
}

/* The energy of a cell is stored by the owner of its last free node. */
INLINE void assemble_rows(int64_t d, int64_t n, job *work, int64_t begin, int64_t end) {
    const body *gel = work->gel;
    for (int64_t s = 0; s < gel->cells.cell_count; s++) {
        int64_t cell = gel->sweep[s];
        int32_t free_number[MOST_NODES], last = -1;
        bool touched = false;
        for (int a = 0; a < n; a++) {
            free_number[a] = gel->free_number[gel->cells.cells[cell * n + a]];
            touched |= free_number[a] >= begin && free_number[a] < end;
            last = free_number[a] > last ? free_number[a] : last;
        }
        if (!touched) continue;
        cell_sums sums;
        int32_t code = integrate(d, n, work, cell, free_number, &sums);
        if (code != 0) {
            work->failure = code;
            return;
        }
        if (work->wanted->energies && last < end) work->wanted->energies[s] = sums.energy;
        for (int a = 0; a < n; a++)
            if (free_number[a] >= begin && free_number[a] < end) scatter_node(d, n, work, cell, a, free_number, &sums);
    }
}

INLINE void assemble_any_element(job *work, int64_t begin, int64_t end) {
    const element *kind = &work->gel->cells.kind;
    if (kind->dimension == 2)
        kind->order == 1 ? assemble_rows(2, 3, work, begin, end) : assemble_rows(2, 6, work, begin, end);
    else kind->order == 1 ? assemble_rows(3, 4, work, begin, end) : assemble_rows(3, 10, work, begin, end);
}

WIDE static void assemble_wide(job *work, int64_t begin, int64_t end) {
    assemble_any_element(work, begin, end);
}

static void assemble_share(void *context, int share) {
    job *work = context;
    int64_t count = work->gel->free_count, begin = count * share / work->shares,
            end = count * (share + 1) / work->shares;
    int64_t d = work->gel->cells.coordinates;
    sparse *tangent = work->wanted->tangent;
    if (work->wanted->force) vector_zero((end - begin) * d, work->wanted->force + begin * d);
    if (tangent)
        vector_zero(tangent->start[end * d] - tangent->start[begin * d], tangent->value + tangent->start[begin * d]);
    if (HAS_WIDE) assemble_wide(work, begin, end);
    else assemble_any_element(work, begin, end);
}

tfm_status body_assemble(const body *self, const assembly *wanted) {
    int64_t most = self->materials->callback ? 1 : self->cells.cell_count / SMALLEST_SHARE;
    job work = {self, wanted, most < 1 ? 1 : most < self->threads ? (int)most : self->threads, 0};
    parallel_for(work.shares, work.shares, assemble_share, &work);
    return work.failure ? material_failure(work.failure) : TFM_OK;
}
