#include "cli/input.h"

#include "cli/arrays.h"
#include "cli/console.h"
#include "cli/formats/image.h"
#include "cli/formats/mat.h"
#include "cli/gmsh.h"
#include "cli/summary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

file_kind input_kind(const char *path) {
    struct stat about;
    char start[8] = "";
    FILE *file = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (!file) return KIND_TABLE;
    size_t length = fread(start, 1, sizeof start, file);
    fclose(file);
    if (length < sizeof start) return KIND_TABLE;
    if (memcmp(start, "MATLAB ", 7) == 0 && (start[7] == '5' || start[7] == '7')) return KIND_MAT;
    if (memcmp(start, "\x89PNG", 4) == 0) return KIND_PNG;
    if (memcmp(start, "II", 2) == 0 && (start[2] == '*' || start[2] == '+') && !start[3]) return KIND_TIFF;
    if (memcmp(start, "MM", 2) == 0 && !start[2] && (start[3] == '*' || start[3] == '+')) return KIND_TIFF;
    return start[0] == 'P' && (start[1] == '2' || start[1] == '5') && strchr(" \t\r\n", start[2]) ? KIND_PGM
                                                                                                  : KIND_TABLE;
}

static tfm_status about(const char *path, tfm_status status) {
    status = cli_status(status);
    if (status != TFM_OK) cli_set_message("%s: %s", path, cli_message());
    return status;
}

tfm_status input_movie(const tfm_options *options, const char *path, tfm_movie **movie) {
    file_kind kind = input_kind(path);
    if (kind == KIND_TABLE) return cli_status(tfm_movie_read(options, path, movie));
    if (kind == KIND_MAT) return about(path, mat_read(options, path, movie));
    return FAIL("%s is an image; tfm needs the vectors that a PIV or tracking program finds in the images", path);
}

tfm_status input_field(const tfm_options *options, const char *path, tfm_field **field) {
    SCOPED(movie) tfm_movie *movie = NULL;
    int64_t count = 0;
    TRY(input_movie(options, path, &movie));
    TRY(tfm_movie_length(movie, &count));
    if (count > 1) return FAIL("%s holds %lld frames, and only one can be used here", path, (long long)count);
    return cli_status(tfm_movie_frame(movie, 0, NULL, field));
}

/* Read a length as the library reads an option, with its unit. */
static tfm_status parse_length(const char *flag, const char *like, const char *given, double *value) {
    SCOPED(options) tfm_options *parser = NULL;
    const char *canonical = NULL;
    TRY(tfm_options_create(&parser));
    if (tfm_options_set(parser, like, given) != TFM_OK)
        return MISUSE("--%s takes lengths such as 0.32 or 320nm, and '%s' does not fit", flag, given);
    TRY(tfm_options_get(parser, like, &canonical));
    *value = strtod(canonical, NULL);
    return TFM_OK;
}

/* The flags come first, then what the image says of itself, then the pixel size of the data. */
static tfm_status place_image(const request *job, image *picture) {
    const char *size = job->own[FLAG_MASK_PIXEL_SIZE], *origin = job->own[FLAG_MASK_ORIGIN];
    if (!size && picture->step[0] == 0 && *request_option(job, "pixel-size")) size = request_option(job, "pixel-size");
    if (size) {
        double step = 0;
        TRY(parse_length("mask-pixel-size", "pixel-size", size, &step));
        picture->step[0] = picture->step[1] = step;
    }
    for (int axis = 0; axis < 2; axis++) picture->origin[axis] *= picture->step[axis];
    if (!origin) return TFM_OK;
    const char *comma = strchr(origin, ',');
    if (!comma) return MISUSE("--mask-origin takes x,y, not '%s'", origin);
    char x[64];
    snprintf(x, sizeof x, "%.*s", (int)(comma - origin), origin);
    TRY(parse_length("mask-origin", "flip-about", x, &picture->origin[0]));
    return parse_length("mask-origin", "flip-about", comma + 1, &picture->origin[1]);
}

static tfm_status read_image(const request *job, const char *path, file_kind kind, tfm_field **mask) {
    SCOPED(image) image picture = {0};
    TRY(about(path, (kind == KIND_PNG ? png_load : kind == KIND_TIFF ? tiff_load : pgm_load)(path, &picture)));
    TRY(place_image(job, &picture));
    bool calibrated = picture.step[0] > 0;
    if (!calibrated && !request_is(job, "inspect"))
        return MISUSE("%s: the size of its pixels is not known; give --mask-pixel-size, in um", path);
    TRY(about(path, tfm_field_create_grid(picture.width, picture.height, picture.origin[0], picture.origin[1],
                                          calibrated ? picture.step[0] : 1, calibrated ? picture.step[1] : 1, 1,
                                          picture.values, mask)));
    TRY(field_set_info(mask, "quantity", "mask"));
    TRY(field_set_info(mask, "length_unit", calibrated ? "um" : "px"));
    return field_set_info(mask, "format",
                          kind == KIND_PNG    ? "PNG image"
                          : kind == KIND_TIFF ? "TIFF image"
                                              : "PGM image");
}

/* Options for a file that lies in the axes of the result: no flips apply, and lengths without a unit are in um. */
static tfm_status plain_options(const char *quantity, const char *pixel_size, tfm_options **options) {
    TRY(tfm_options_create(options));
    TRY(tfm_options_set(*options, "quantity", quantity));
    TRY(tfm_options_set(*options, "length-unit", "um"));
    return cli_status(tfm_options_set(*options, "pixel-size", *pixel_size ? pixel_size : NULL));
}

tfm_status input_mask(const request *job, const char *path, tfm_field **mask) {
    file_kind kind = input_kind(path);
    if (kind != KIND_TABLE && kind != KIND_MAT) return read_image(job, path, kind, mask);
    if (job->own[FLAG_MASK_ORIGIN]) return MISUSE("--mask-origin applies to images, and %s is none", path);
    SCOPED(options) tfm_options *options = NULL;
    const char *size = job->own[FLAG_MASK_PIXEL_SIZE];
    TRY(plain_options("mask", size ? size : request_option(job, "pixel-size"), &options));
    if (size) TRY(tfm_options_set(options, "length-unit", "px"));
    return input_field(options, path, mask);
}

static tfm_status read_attachment(const request *job, const attachment *file, tfm_field **field) {
    if (strcmp(file->option, "mask") == 0) return input_mask(job, file->path, field);
    SCOPED(options) tfm_options *options = NULL;
    if (strcmp(file->option, "noise-sample") == 0) {
        TRY(tfm_options_copy(job->options, &options));
        TRY(tfm_options_set(options, "frame", NULL));
    } else {
        const char *quantity = strcmp(file->option, "at") == 0 ? "points" : "traction";
        TRY(plain_options(quantity, request_option(job, "pixel-size"), &options));
    }
    return input_field(options, file->path, field);
}

static tfm_status hash_mesh(uint64_t *hash, const tfm_mesh *mesh) {
    int32_t d = 0;
    int64_t vertices = 0, cells = 0, facets = 0;
    TRY(tfm_mesh_shape(mesh, &d, &vertices, &cells, &facets));
    SCOPED(memory) double *coordinates = NULL;
    TRY(ALLOC(coordinates, d * vertices));
    TRY(tfm_mesh_vertices(mesh, coordinates, d * vertices));
    hash_bytes(hash, coordinates, sizeof(double) * (size_t)(d * vertices));
    const char *const names[] = {"cells", "regions", "facets", "markers"};
    const int64_t lengths[] = {(d + 1) * cells, cells, d * facets, facets};
    for (int i = 0; i < COUNT_OF(names); i++) {
        SCOPED(memory) int32_t *indices = NULL;
        TRY(ALLOC(indices, lengths[i]));
        TRY(tfm_mesh_indices(mesh, names[i], indices, lengths[i]));
        hash_bytes(hash, indices, sizeof(int32_t) * (size_t)lengths[i]);
    }
    return TFM_OK;
}

static tfm_status attach_mesh(request *job, const char *path) {
    SCOPED(mesh) tfm_mesh *mesh = NULL;
    TRY(gmsh_read(path, &mesh));
    TRY(tfm_options_set_mesh(job->options, mesh));
    return hash_mesh(&job->fingerprint, mesh);
}

static tfm_status attach_field(request *job, const char *option, const tfm_field *field) {
    TRY(tfm_options_set_field(job->options, option, field));
    if (strcmp(option, "at") == 0) {
        int64_t nx = 0;
        TRY(tfm_field_grid(field, &nx, NULL, NULL, 0));
        job->scattered_at = nx == 0;
    }
    return hash_field(&job->fingerprint, field);
}

tfm_status input_attachments(request *job) {
    for (const attachment *file = job->attachments; file < job->attachments + job->attachment_count; file++) {
        if (strcmp(file->option, "mesh") == 0) {
            TRY(attach_mesh(job, file->path));
            continue;
        }
        SCOPED(field) tfm_field *field = NULL;
        TRY(read_attachment(job, file, &field));
        TRY(attach_field(job, file->option, field));
        TRY(say_field(file->path, field));
    }
    if ((job->own[FLAG_MASK_PIXEL_SIZE] || job->own[FLAG_MASK_ORIGIN]) && !*request_option(job, "mask"))
        return MISUSE("--mask-pixel-size and --mask-origin need --mask");
    return TFM_OK;
}

tfm_status input_own_noise(request *job, const char *path) {
    static const char *const descriptions[] = {"noise-sd", "noise-level", "noise-region", "noise-sample"};
    if (input_kind(path) != KIND_MAT || strcmp(request_option(job, "method"), "fttc") == 0) return TFM_OK;
    for (int i = 0; i < COUNT_OF(descriptions); i++)
        if (*request_option(job, descriptions[i])) return TFM_OK;
    SCOPED(field) tfm_field *noise = NULL;
    TRY(about(path, mat_read_noise(job->options, path, &noise)));
    if (!noise) return TFM_OK;
    say("The noise is measured on the sample that %s holds.", path);
    return attach_field(job, "noise-sample", noise);
}
