/* Meshes from the caller's arrays, and back. */
#include "mesh/mesh.h"

#include "base/machine.h"
#include "mesh/validate.h"

#include <math.h>
#include <string.h>

/* For a cell, its faces and its place in the locator while it is checked. */
static const double BYTES_PER_CELL = 300;

simplex mesh_cell(const tfm_mesh *mesh, int64_t index) {
    int corners = mesh->dimension + 1;
    return simplex_gather(mesh->dimension, mesh->vertices, corners, mesh->cells + index * corners);
}

static tfm_status check_count(const char *kind, int64_t count, int least) {
    if (count >= least && count <= INT32_MAX) return TFM_OK;
    return FAIL(TFM_ERROR_MESH, "a mesh has from %d to %d %s, not %lld", least, INT32_MAX, kind, (long long)count);
}

static tfm_status copy_indices(tfm_mesh *mesh, const int32_t *given, int64_t length, int32_t **copy) {
    TRY(ALLOC(&mesh->self.memory, *copy, length));
    for (int64_t i = 0; i < length; i++) (*copy)[i] = given ? given[i] : 1;
    return TFM_OK;
}

static void drop_free_facets(tfm_mesh *mesh) {
    int64_t kept = 0, width = mesh->dimension;
    for (int64_t i = 0; i < mesh->facet_count; i++) {
        if (mesh->markers[i] == TFM_FACET_FREE) continue;
        memmove(mesh->facets + kept * width, mesh->facets + i * width, sizeof(int32_t) * (size_t)width);
        mesh->markers[kept++] = mesh->markers[i];
    }
    mesh->facet_count = kept;
}

/* The geometric mean of the loaded triangles' longest edges, over sqrt 2: the side of a square that is cut in two. */
static double loaded_size(const tfm_mesh *mesh) {
    bool sheet = mesh->dimension == 2;
    const int32_t *triangles = sheet ? mesh->cells : mesh->facets;
    double sum = 0, count = 0;
    for (int64_t i = 0; i < (sheet ? mesh->cell_count : mesh->facet_count); i++) {
        if (!sheet && mesh->markers[i] != TFM_FACET_LOADED) continue;
        simplex triangle = simplex_gather(mesh->dimension, mesh->vertices, 3, triangles + 3 * i);
        sum += log(simplex_longest_edge(&triangle));
        count++;
    }
    return exp(sum / count) / sqrt(2);
}

tfm_status tfm_mesh_create(int32_t dimension, int64_t vertex_count, const double *vertices, int64_t cell_count,
                           const int32_t *cells, const int32_t *regions, int64_t facet_count, const int32_t *facets,
                           const int32_t *markers, tfm_mesh **mesh) {
    REQUIRE_OUTPUT(mesh);
    if (dimension != 2 && dimension != 3)
        return FAIL(TFM_ERROR_ARGUMENT, "the dimension of a mesh is 2 or 3, not %d", dimension);
    TRY(check_count("vertices", vertex_count, dimension + 1));
    TRY(check_count("cells", cell_count, 1));
    TRY(check_count("facets", facet_count, 0));
    REQUIRE(vertices);
    REQUIRE(cells);
    if (facet_count > 0) REQUIRE(facets);
    if (facet_count > 0) REQUIRE(markers);
    TRY(memory_require(BYTES_PER_CELL * (double)cell_count, "the mesh", "use fewer cells"));
    SCRATCH(scratch);
    tfm_mesh *fresh = NULL;
    TRY(CREATE(&scratch, fresh));
    fresh->dimension = dimension;
    fresh->vertex_count = vertex_count;
    fresh->cell_count = cell_count;
    fresh->facet_count = facet_count;
    TRY(ALLOC(&fresh->self.memory, fresh->vertices, vertex_count * dimension));
    memcpy(fresh->vertices, vertices, sizeof *vertices * (size_t)(vertex_count * dimension));
    TRY(copy_indices(fresh, cells, cell_count * (dimension + 1), &fresh->cells));
    TRY(copy_indices(fresh, regions, cell_count, &fresh->regions));
    TRY(copy_indices(fresh, facets, facet_count * dimension, &fresh->facets));
    TRY(copy_indices(fresh, markers, facet_count, &fresh->markers));
    TRY(mesh_check_cells(fresh));
    TRY(mesh_check_topology(fresh));
    drop_free_facets(fresh);
    fresh->size = loaded_size(fresh);
    *mesh = shared_retain(fresh);
    return TFM_OK;
}

void tfm_mesh_destroy(tfm_mesh *mesh) {
    shared_release(mesh);
}

tfm_status tfm_mesh_shape(const tfm_mesh *mesh, int32_t *dimension, int64_t *vertex_count, int64_t *cell_count,
                          int64_t *facet_count) {
    REQUIRE(mesh);
    if (dimension) *dimension = mesh->dimension;
    if (vertex_count) *vertex_count = mesh->vertex_count;
    if (cell_count) *cell_count = mesh->cell_count;
    if (facet_count) *facet_count = mesh->facet_count;
    return TFM_OK;
}

tfm_status tfm_mesh_vertices(const tfm_mesh *mesh, double *vertices, int64_t length) {
    REQUIRE(mesh);
    TRY(require_array("vertices", vertices, length, mesh->vertex_count * mesh->dimension));
    memcpy(vertices, mesh->vertices, sizeof *vertices * (size_t)length);
    return TFM_OK;
}

tfm_status tfm_mesh_indices(const tfm_mesh *mesh, const char *name, int32_t *indices, int64_t length) {
    REQUIRE(mesh);
    REQUIRE(name);
    const struct {
        const char *name;
        const int32_t *values;
        int64_t length;
    } arrays[] = {{"cells", mesh->cells, mesh->cell_count * (mesh->dimension + 1)},
                  {"regions", mesh->regions, mesh->cell_count},
                  {"facets", mesh->facets, mesh->facet_count * mesh->dimension},
                  {"markers", mesh->markers, mesh->facet_count}};
    for (int k = 0; k < COUNT_OF(arrays); k++) {
        if (strcmp(name, arrays[k].name) != 0) continue;
        TRY(require_array(name, indices, length, arrays[k].length));
        memcpy(indices, arrays[k].values, sizeof *indices * (size_t)length);
        return TFM_OK;
    }
    return FAIL(TFM_ERROR_ARGUMENT, "a mesh has the arrays 'cells', 'regions', 'facets' and 'markers', not '%s'", name);
}
