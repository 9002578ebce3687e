#include "mesh/validate.h"

#include "mesh/simplex.h"

#include <math.h>

/* A cell whose volume is below this fraction of its longest edge's cube, or square, is flat. */
static const double FLAT = 1e-12;

static tfm_status check_indices(const tfm_mesh *mesh, const char *kind, const int32_t *indices, int64_t count,
                                int corners) {
    for (int64_t i = 0; i < count * corners; i++)
        if (indices[i] < 0 || indices[i] >= mesh->vertex_count)
            return FAIL(TFM_ERROR_MESH, "%s %lld has the vertex %d; vertices are counted from 0 to %lld", kind,
                        (long long)(i / corners), indices[i], (long long)mesh->vertex_count - 1);
    return TFM_OK;
}

static tfm_status check_vertices(const tfm_mesh *mesh) {
    SCRATCH(scratch);
    bool *used = NULL;
    TRY(ALLOC(&scratch, used, mesh->vertex_count));
    for (int64_t i = 0; i < mesh->cell_count * (mesh->dimension + 1); i++) used[mesh->cells[i]] = true;
    for (int64_t i = 0; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < mesh->dimension; axis++)
            if (!isfinite(mesh->vertices[i * mesh->dimension + axis]))
                return FAIL(TFM_ERROR_MESH, "%c of vertex %lld is %g; coordinates must be finite", "xyz"[axis],
                            (long long)i, mesh -> vertices[i * mesh->dimension + axis]);
        if (!used[i])
            return FAIL(TFM_ERROR_MESH, "vertex %lld belongs to no cell; leave out unused vertices", (long long)i);
    }
    return TFM_OK;
}

static tfm_status check_cell(const tfm_mesh *mesh, int64_t index) {
    simplex cell = mesh_cell(mesh, index);
    double volume = simplex_volume(&cell), scale = pow(simplex_longest_edge(&cell), mesh->dimension);
    const char *measure = mesh->dimension == 2 ? "area" : "volume";
    if (!(fabs(volume) > FLAT * scale))
        return FAIL(TFM_ERROR_MESH, "cell %lld at (%g, %g, %g) is degenerate, with the %s %g; mend the mesh there",
                    (long long)index, cell.x[0][0], cell.x[0][1], cell.x[0][2], measure, volume);
    if (volume < 0)
        return FAIL(TFM_ERROR_MESH,
                    "cell %lld is inverted, with the %s %g; if only their order is wrong, swap two of its vertices",
                    (long long)index, measure, volume);
    if (mesh->regions[index] < 1)
        return FAIL(TFM_ERROR_MESH, "cell %lld has the region %d; regions are counted from 1", (long long)index,
                    mesh->regions[index]);
    return TFM_OK;
}

static tfm_status check_markers(const tfm_mesh *mesh) {
    int64_t loaded = 0;
    for (int64_t i = 0; i < mesh->facet_count; i++) {
        if (mesh->markers[i] < TFM_FACET_FREE || mesh->markers[i] > TFM_FACET_LOADED)
            return FAIL(TFM_ERROR_MESH, "facet %lld has the marker %d; it must be 0 (free), 1 (fixed) or 2 (loaded)",
                        (long long)i, mesh->markers[i]);
        loaded += mesh->markers[i] == TFM_FACET_LOADED;
    }
    if (mesh->dimension == 2 && loaded)
        return FAIL(TFM_ERROR_MESH,
                    "%lld edges are marked as loaded, but a triangle mesh is loaded over its whole area; "
                    "mark them as fixed or free",
                    (long long)loaded);
    if (mesh->dimension == 3 && !loaded)
        return FAIL(TFM_ERROR_MESH, "no facet is marked as loaded; mark the surface that the traction acts on");
    return TFM_OK;
}

tfm_status mesh_check_cells(const tfm_mesh *mesh) {
    TRY(check_indices(mesh, "cell", mesh->cells, mesh->cell_count, mesh->dimension + 1));
    TRY(check_indices(mesh, "facet", mesh->facets, mesh->facet_count, mesh->dimension));
    TRY(check_vertices(mesh));
    for (int64_t i = 0; i < mesh->cell_count; i++) TRY(check_cell(mesh, i));
    return check_markers(mesh);
}
