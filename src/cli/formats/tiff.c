/* TIFF files: masks in, calibrated stacks out. The calibration is ImageJ's, which Fiji reads and writes. */
#include "cli/formats/image.h"

#ifdef HAVE_TIFF

#include "cli/arrays.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

tfm_status tiff_available(void) {
    return TFM_OK;
}

__attribute__((format(printf, 2, 0))) static void on_error(const char *module, const char *format, va_list arguments) {
    (void)module;
    char message[256];
    vsnprintf(message, sizeof message, format, arguments);
    cli_set_message("libtiff failed on it: %s", message);
}

static void catch_messages(void) {
    cli_set_message("it is a damaged TIFF file");
    TIFFSetErrorHandler(on_error);
    TIFFSetWarningHandler(NULL);
}

static void release_tiff(TIFF **file) {
    if (*file) TIFFClose(*file);
}

/* An image is stored in blocks: tiles, or strips as wide as itself. */
typedef struct storage {
    uint16_t bits, samples, format;
    uint32_t block_width, block_height;
    int64_t row_size;
} storage;

static double sample_at(const storage *layout, const unsigned char *row, int64_t index) {
    if (layout->bits < 8) {
        uint64_t bit = (uint64_t)index * layout->bits;
        return (unsigned)row[bit / 8] >> (8 - layout->bits - bit % 8) & ((1U << layout->bits) - 1);
    }
    union {
        uint8_t byte;
        uint16_t half;
        uint32_t word;
        uint64_t wide;
        float single;
        double number;
    } sample = {.wide = 0};
    memcpy(&sample, row + index * (layout->bits / 8), layout->bits / 8U);
    if (layout->format == SAMPLEFORMAT_IEEEFP) return layout->bits == 32 ? sample.single : sample.number;
    double level = layout->bits == 8    ? sample.byte
                   : layout->bits == 16 ? sample.half
                   : layout->bits == 32 ? sample.word
                                        : (double)sample.wide;
    bool negative = layout->format == SAMPLEFORMAT_INT && level >= ldexp(1, layout->bits - 1);
    return negative ? level - ldexp(1, layout->bits) : level;
}

static double label_at(const storage *layout, const unsigned char *row, int64_t column) {
    int64_t first = column * layout->samples;
    if (layout->samples < 3) return sample_at(layout, row, first);
    return colour_label(row[first], row[first + 1], row[first + 2]);
}

static tfm_status read_storage(TIFF *file, image *picture, storage *layout) {
    uint32_t width = 0, height = 0;
    uint16_t planar = 0, compression = 0;
    TIFFGetField(file, TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetField(file, TIFFTAG_IMAGELENGTH, &height);
    TIFFGetFieldDefaulted(file, TIFFTAG_BITSPERSAMPLE, &layout->bits);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLESPERPIXEL, &layout->samples);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLEFORMAT, &layout->format);
    TIFFGetFieldDefaulted(file, TIFFTAG_PLANARCONFIG, &planar);
    TIFFGetFieldDefaulted(file, TIFFTAG_COMPRESSION, &compression);
    bool power_of_two = layout->bits > 0 && 64 % layout->bits == 0;
    if (!power_of_two || (layout->format == SAMPLEFORMAT_IEEEFP && layout->bits < 32) ||
        compression == COMPRESSION_JPEG ||
        (layout->samples > 1 && (planar != PLANARCONFIG_CONTIG || layout->bits != 8)))
        return FAIL("its pixels are of a kind that does not suit a mask; save it as a grey image of 8, 16 or 32 bits");
    if (!TIFFLastDirectory(file)) return FAIL("it is a stack, and a mask is one image; save one slice of it");
    TRY(image_allocate(picture, width, height));
    layout->block_width = width;
    if (TIFFIsTiled(file)) TIFFGetField(file, TIFFTAG_TILEWIDTH, &layout->block_width);
    TIFFGetFieldDefaulted(file, TIFFIsTiled(file) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &layout->block_height);
    if (layout->block_height > height) layout->block_height = height;
    layout->row_size = ((int64_t)layout->block_width * layout->samples * layout->bits + 7) / 8;
    if (layout->row_size == 0 || layout->block_height == 0 || layout->row_size > INT32_MAX / layout->block_height)
        return FAIL("its strips or tiles have an impossible size");
    return TFM_OK;
}

static tfm_status read_pixels(TIFF *file, const storage *layout, image *picture) {
    SCOPED(memory) unsigned char *block = NULL;
    TRY(ALLOC(block, layout->row_size * layout->block_height));
    uint32_t number = 0;
    for (int64_t top = 0; top < picture->height; top += layout->block_height)
        for (int64_t left = 0; left < picture->width; left += layout->block_width) {
            int64_t rows = picture->height - top < layout->block_height ? picture->height - top : layout->block_height;
            tmsize_t size = (tmsize_t)(rows * layout->row_size);
            if ((TIFFIsTiled(file) ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(file, number++, block, size) != size)
                return CLI_FAILED;
            for (int64_t j = 0; j < rows; j++)
                for (int64_t i = 0; i < layout->block_width && left + i < picture->width; i++)
                    picture->values[(top + j) * picture->width + left + i] =
                        label_at(layout, block + j * layout->row_size, i);
        }
    return TFM_OK;
}

/* The resolution counts only beside ImageJ's unit: other programs write 72 dots per inch whatever the image. */
static void read_calibration(TIFF *file, image *picture) {
    static const struct {
        const char *line;
        double micrometres;
    } units[] = {{"\nunit=micron", 1},  {"\nunit=um\n", 1},    {"\nunit=\\u00B5m\n", 1}, {"\nunit=\xC2\xB5m\n", 1},
                 {"\nunit=\xB5m\n", 1}, {"\nunit=nm\n", 1e-3}, {"\nunit=mm\n", 1e3}};
    static const char *const origins[] = {"\nxorigin=", "\nyorigin="};
    const char *description = NULL;
    float resolution[2] = {0};
    if (!TIFFGetField(file, TIFFTAG_IMAGEDESCRIPTION, &description) || strncmp(description, "ImageJ=", 7) != 0) return;
    TIFFGetField(file, TIFFTAG_XRESOLUTION, &resolution[0]);
    TIFFGetField(file, TIFFTAG_YRESOLUTION, &resolution[1]);
    for (int u = 0; u < COUNT_OF(units) && resolution[0] > 0 && resolution[1] > 0; u++)
        for (int axis = 0; axis < 2 && strstr(description, units[u].line); axis++) {
            const char *origin = strstr(description, origins[axis]);
            picture->step[axis] = units[u].micrometres / resolution[axis];
            picture->origin[axis] = origin ? -strtod(origin + strlen(origins[axis]), NULL) : 0;
        }
}

tfm_status tiff_load(const char *path, image *picture) {
    catch_messages();
    SCOPED(tiff) TIFF *file = TIFFOpen(path, "rm");
    if (!file) return CLI_FAILED;
    storage layout = {0};
    TRY(read_storage(file, picture, &layout));
    read_calibration(file, picture);
    return read_pixels(file, &layout, picture);
}

/* libtiff writes into memory, so that the file can appear at once. */
typedef struct memory_file {
    buffer content;
    size_t position;
} memory_file;

static tmsize_t memory_read(thandle_t handle, void *bytes, tmsize_t wanted) {
    memory_file *file = handle;
    size_t left = file->content.length > file->position ? file->content.length - file->position : 0;
    size_t size = (size_t)wanted < left ? (size_t)wanted : left;
    if (size > 0) memcpy(bytes, file->content.bytes + file->position, size);
    file->position += size;
    return (tmsize_t)size;
}

static tmsize_t memory_write(thandle_t handle, void *bytes, tmsize_t size) {
    memory_file *file = handle;
    size_t end = file->position + (size_t)size;
    if (end > file->content.length) buffer_append(&file->content, NULL, end - file->content.length);
    if (file->content.status != TFM_OK) return -1;
    if (size > 0) memcpy(file->content.bytes + file->position, bytes, (size_t)size);
    file->position = end;
    return size;
}

static toff_t memory_size(thandle_t handle) {
    return ((memory_file *)handle)->content.length;
}

static toff_t memory_seek(thandle_t handle, toff_t offset, int whence) {
    memory_file *file = handle;
    file->position = offset + (whence == SEEK_CUR ? file->position : whence == SEEK_END ? file->content.length : 0);
    return file->position;
}

static int memory_close(thandle_t handle) {
    (void)handle;
    return 0;
}

static void fill_page(const arrays *data, int page, float *pixels) {
    for (int64_t node = 0; node < data->nx * data->ny; node++) pixels[node] = NAN;
    for (int64_t i = 0; i < data->count; i++) {
        const double *vector = &data->values[i * data->components];
        double square = 0;
        for (int c = 0; c < data->components; c++) square += vector[c] * vector[c];
        pixels[data->nodes[i]] = (float)(page < data->components ? vector[page] : sqrt(square));
    }
}

/* The description must not count the images: ImageJ would then look for their pixels in one block, whereas libtiff
 * puts a directory after each. */
static tfm_status write_pages(const arrays *data, const char *description, int pages, memory_file *out) {
    SCOPED(tiff)
    TIFF *file = TIFFClientOpen("stack", "wm", out, memory_read, memory_write, memory_seek, memory_close, memory_size,
                                NULL, NULL);
    SCOPED(memory) float *pixels = NULL;
    if (!file) return CLI_FAILED;
    TRY(ALLOC(pixels, data->nx * data->ny));
    for (int page = 0; page < pages; page++) {
        TIFFSetField(file, TIFFTAG_IMAGEWIDTH, (uint32_t)data->nx);
        TIFFSetField(file, TIFFTAG_IMAGELENGTH, (uint32_t)data->ny);
        TIFFSetField(file, TIFFTAG_ROWSPERSTRIP, (uint32_t)data->ny);
        TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, 32);
        TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, 1);
        TIFFSetField(file, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
        TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
        TIFFSetField(file, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
        TIFFSetField(file, TIFFTAG_XRESOLUTION, 1 / arrays_step(data, 0));
        TIFFSetField(file, TIFFTAG_YRESOLUTION, 1 / arrays_step(data, 1));
        if (page == 0) TIFFSetField(file, TIFFTAG_IMAGEDESCRIPTION, description);
        fill_page(data, page, pixels);
        tmsize_t size = (tmsize_t)sizeof *pixels * data->nx * data->ny;
        if (TIFFWriteEncodedStrip(file, 0, pixels, size) != size || !TIFFWriteDirectory(file)) return CLI_FAILED;
    }
    return TFM_OK;
}

tfm_status tiff_save(const tfm_field *field, const char *path) {
    SCOPED(arrays) arrays data = {0};
    TRY(arrays_load(field, &data));
    if (!data.nx || data.components == 0)
        return FAIL("cannot write '%s': a TIFF needs values on a grid; write .csv, .npy or .mat", path);
    const char *unit = tfm_field_info(field, "length_unit");
    char description[256];
    snprintf(description, sizeof description, "ImageJ=1.11a\nunit=%s\nxorigin=%.9g\nyorigin=%.9g\n",
             strcmp(unit, "um") == 0 ? "micron" : unit, 0 - data.low[0] / arrays_step(&data, 0),
             0 - data.low[1] / arrays_step(&data, 1));
    memory_file out = {0};
    catch_messages();
    tfm_status status = write_pages(&data, description, data.components + (data.components > 1), &out);
    SCOPED(buffer) buffer content = out.content;
    return status == TFM_OK ? buffer_save(&content, path) : FAIL("cannot write '%s': %s", path, cli_message());
}

#else

tfm_status tiff_available(void) {
    return FAIL("this tfm was built without libtiff; install libtiff-dev and build again");
}

tfm_status tiff_load(const char *path, image *picture) {
    (void)path, (void)picture;
    return tiff_available();
}

tfm_status tiff_save(const tfm_field *field, const char *path) {
    (void)field, (void)path;
    return tiff_available();
}

#endif
