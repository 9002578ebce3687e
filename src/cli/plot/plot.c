#include "cli/plot/plot.h"

#include "cli/plot/panels.h"

#include <string.h>
#include <strings.h>

static tfm_status format_of(const char *path, page_format *format) {
    static const char *const extensions[] = {[FORMAT_PNG] = ".png", [FORMAT_SVG] = ".svg", [FORMAT_PDF] = ".pdf"};
    const char *extension = strrchr(path, '.');
    for (*format = FORMAT_PNG; extension && *format <= FORMAT_PDF; ++*format)
        if (strcasecmp(extension, extensions[*format]) == 0) return TFM_OK;
    return MISUSE("cannot tell the format of the plot '%s'; end its name in .png, .svg or .pdf", path);
}

#ifdef HAVE_CAIRO

tfm_status plot_check(const char *path) {
    page_format format = FORMAT_PNG;
    return format_of(path, &format);
}

tfm_status plot_write(const char *path, const char *title, const tfm_field *measured, const tfm_result *result) {
    page_format format = FORMAT_PNG;
    TRY(format_of(path, &format));
    return draw_figure(path, format, title, measured, result);
}

#else

tfm_status plot_check(const char *path) {
    page_format format = FORMAT_PNG;
    TRY(format_of(path, &format));
    return FAIL("cannot draw '%s', for this tfm was built without cairo; install it (libcairo2-dev) and build again",
                path);
}

tfm_status plot_write(const char *path, const char *title, const tfm_field *measured, const tfm_result *result) {
    (void)title;
    (void)measured;
    (void)result;
    return plot_check(path);
}

#endif
