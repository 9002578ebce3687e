#include "mesh/vtk.h"

#include "base/file.h"
#include "base/text.h"

#include <string.h>

static int nodes_of_cell(const vtk_grid *grid) {
    return grid->order == 1 ? grid->corners : grid->corners * (grid->corners + 1) / 2;
}

static int cell_type(const vtk_grid *grid) {
    enum { TRIANGLE = 5, TETRAHEDRON = 10, QUADRATIC_TRIANGLE = 22, QUADRATIC_TETRAHEDRON = 24 };
    if (grid->order == 1) return grid->corners == 3 ? TRIANGLE : TETRAHEDRON;
    return grid->corners == 3 ? QUADRATIC_TRIANGLE : QUADRATIC_TETRAHEDRON;
}

static int written_components(int components) {
    return components == 1 ? 1 : 3;
}

static void put_rows(text *out, int64_t count, int components, const double *values) {
    int width = written_components(components);
    char digits[NUMBER_SIZE];
    for (int64_t i = 0; i < count; i++)
        for (int c = 0; c < width; c++)
            text_append(out, "%s%c", c < components ? number_print(digits, values[i * components + c]) : "0",
                        c + 1 < width ? ' ' : '\n');
}

static void put_cells(text *out, const vtk_grid *grid, bool counted) {
    int nodes = nodes_of_cell(grid);
    for (int64_t i = 0; i < grid->cell_count; i++) {
        if (counted) text_append(out, "%d ", nodes);
        for (int k = 0; k < nodes; k++)
            text_append(out, "%d%c", grid->cells[i * nodes + k], k + 1 < nodes ? ' ' : '\n');
    }
}

static void put_types(text *out, const vtk_grid *grid) {
    for (int64_t i = 0; i < grid->cell_count; i++) text_append(out, "%d\n", cell_type(grid));
}

static void put_regions(text *out, const vtk_grid *grid) {
    for (int64_t i = 0; i < grid->cell_count; i++) text_append(out, "%d\n", grid->regions[i]);
}

static void put_legacy(text *out, const vtk_grid *grid, int array_count, const vtk_array *arrays) {
    long long points = grid->point_count, cells = grid->cell_count;
    text_append(out, "# vtk DataFile Version 3.0\nlibtfm; lengths in um, stresses in Pa\nASCII\n");
    text_append(out, "DATASET UNSTRUCTURED_GRID\nPOINTS %lld double\n", points);
    put_rows(out, points, grid->dimension, grid->points);
    text_append(out, "CELLS %lld %lld\n", cells, cells * (nodes_of_cell(grid) + 1));
    put_cells(out, grid, true);
    text_append(out, "CELL_TYPES %lld\n", cells);
    put_types(out, grid);
    if (grid->regions) {
        text_append(out, "CELL_DATA %lld\nSCALARS region int 1\nLOOKUP_TABLE default\n", cells);
        put_regions(out, grid);
    }
    /* Of several VECTORS sections a reader takes only the first by default, but it takes every array of a FIELD. */
    if (array_count > 0) text_append(out, "POINT_DATA %lld\nFIELD fields %d\n", points, array_count);
    for (int k = 0; k < array_count; k++) {
        text_append(out, "%s %d %lld double\n", arrays[k].name, written_components(arrays[k].components), points);
        put_rows(out, points, arrays[k].components, arrays[k].values);
    }
}

static void open_array(text *out, const char *type, const char *name, int components) {
    text_append(out, "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"ascii\">\n", type, name,
                components);
}

static void put_xml(text *out, const vtk_grid *grid, int array_count, const vtk_array *arrays) {
    long long points = grid->point_count, cells = grid->cell_count;
    text_append(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n");
    text_append(out, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n<Points>\n", points,
                cells);
    open_array(out, "Float64", "points_um", 3);
    put_rows(out, points, grid->dimension, grid->points);
    text_append(out, "</DataArray>\n</Points>\n<Cells>\n");
    open_array(out, "Int32", "connectivity", 1);
    put_cells(out, grid, false);
    text_append(out, "</DataArray>\n");
    open_array(out, "Int64", "offsets", 1);
    for (long long i = 1; i <= cells; i++) text_append(out, "%lld\n", i * nodes_of_cell(grid));
    text_append(out, "</DataArray>\n");
    open_array(out, "UInt8", "types", 1);
    put_types(out, grid);
    text_append(out, "</DataArray>\n</Cells>\n");
    if (grid->regions) {
        text_append(out, "<CellData>\n");
        open_array(out, "Int32", "region", 1);
        put_regions(out, grid);
        text_append(out, "</DataArray>\n</CellData>\n");
    }
    text_append(out, "<PointData>\n");
    for (int k = 0; k < array_count; k++) {
        open_array(out, "Float64", arrays[k].name, written_components(arrays[k].components));
        put_rows(out, points, arrays[k].components, arrays[k].values);
        text_append(out, "</DataArray>\n");
    }
    text_append(out, "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

tfm_status vtk_write(const char *path, const vtk_grid *grid, int array_count, const vtk_array *arrays) {
    SCRATCH(scratch);
    text out = {.owner = &scratch};
    const char *extension = strrchr(path, '.');
    if (extension && names_match(extension, ".vtu")) put_xml(&out, grid, array_count, arrays);
    else put_legacy(&out, grid, array_count, arrays);
    TRY(out.status);
    return file_write(path, out.bytes, out.length);
}
