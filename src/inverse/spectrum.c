#include "inverse/spectrum.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

#include <math.h>

tfm_status spectrum_create(pool *owner, int most_steps, spectrum *lines) {
    *lines = (spectrum){0};
    TRY(ALLOC(owner, lines->diagonal, most_steps));
    TRY(ALLOC(owner, lines->above, most_steps));
    TRY(ALLOC(owner, lines->nodes, most_steps));
    return ALLOC(owner, lines->energies, most_steps);
}

void spectrum_extend(spectrum *lines, const cg_system *system) {
    if (system->step == 0) return;
    int k = lines->count++;
    lines->first_gradient = system->first_gradient;
    lines->diagonal[k] = 1 / sqrt(system->step);
    if (k > 0) lines->above[k - 1] = sqrt(system->ratio) * lines->diagonal[k - 1];
}

tfm_status spectrum_resolve(spectrum *lines) {
    if (lines->count == 0) return TFM_OK;
    SCRATCH(scratch);
    double *above = NULL;
    TRY(ALLOC(&scratch, above, lines->count));
    vector_copy(lines->count, lines->above, above);
    vector_copy(lines->count, lines->diagonal, lines->nodes);
    TRY(bidiagonal_spectrum(lines->count, lines->nodes, above, lines->energies));
    for (int k = 0; k < lines->count; k++) {
        lines->nodes[k] *= lines->nodes[k];
        lines->energies[k] *= lines->energies[k] * lines->first_gradient / lines->nodes[k];
    }
    return TFM_OK;
}

spectral_sums spectrum_sums(const spectrum *lines, double weight) {
    spectral_sums sums = {0, 0, 0};
    for (int k = 0; k < lines->count; k++) {
        double ratio = lines->nodes[k] / weight, filter = ratio / (1 + ratio);
        sums.explained += lines->energies[k] * filter;
        sums.penalty += lines->energies[k] * filter / (1 + ratio);
        sums.complexity += lines->energies[k] * log1p(ratio);
    }
    return sums;
}
