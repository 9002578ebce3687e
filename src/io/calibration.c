#include "io/calibration.h"

#include <math.h>
#include <string.h>

static bool is_stress(const table *data) {
    return strncmp(data->quantity, "traction", strlen("traction")) == 0;
}

static bool has_length_values(const table *data) {
    return strcmp(data->quantity, "displacement") == 0 || strcmp(data->quantity, "residual") == 0;
}

static bool whole_coordinates(const table *data) {
    for (int r = ROLE_X; r <= ROLE_Y; r++)
        for (int64_t i = 0; i < data->rows; i++)
            if (data->columns[r][i] > floor(data->columns[r][i])) return false;
    return true;
}

/* The unit that any of three columns states goes to those that state none. */
static bool share_unit(unit *three) {
    for (int c = 0; c < 3; c++)
        for (int other = 0; other < 3; other++)
            if (three[c].kind == UNIT_UNSTATED) three[c] = three[other];
    return three[0].kind != UNIT_UNSTATED;
}

/* The unit of lengths that state none: the option's, or else that of the file's other lengths, or else the default. */
static const char *assumed_unit(const table *data, tfm_options *options, role first) {
    const unit *other = &data->units[first == ROLE_X ? ROLE_U : ROLE_X];
    if (option_given(options, OPT_LENGTH_UNIT)) return option_text(options, OPT_LENGTH_UNIT);
    if (other->kind == UNIT_PIXEL) return "px";
    if (other->kind == UNIT_LENGTH && first == ROLE_U) return other->name;
    return option_given(options, OPT_PIXEL_SIZE) ? "px" : "um";
}

static void assume_units(table *data, tfm_options *options) {
    bool positions = !share_unit(&data->units[ROLE_X]), unstated = !share_unit(&data->units[ROLE_U]);
    bool values = unstated && has_length_values(data) && data->columns[ROLE_U];
    if (unstated && is_stress(data)) {
        table_set_units(data, ROLE_U, ROLE_W, "Pa");
        NOTE(&data->notes, "the file states no unit of stress: taken as Pa");
    }
    if (positions) table_set_units(data, ROLE_X, ROLE_Z, assumed_unit(data, options, ROLE_X));
    if (values) table_set_units(data, ROLE_U, ROLE_W, assumed_unit(data, options, ROLE_U));
    if (!positions && !values) return;
    const unit *assumed = &data->units[positions ? ROLE_X : ROLE_U];
    const char *part = positions ? "positions" : "vectors";
    NOTE(&data->notes, "the file states no unit for its %s: taken as %s",
         positions && values ? "positions and vectors" : part,
         strcmp(assumed->name, "um") == 0 ? "micrometres (um)" : assumed->name);
    bool follows_positions = !positions && data->units[ROLE_X].kind == UNIT_LENGTH;
    if (assumed->kind != UNIT_PIXEL && !option_given(options, OPT_LENGTH_UNIT))
        text_append(&data->notes, "%s; for pixels give option '%s'",
                    positions && whole_coordinates(data) ? ", though the positions are whole numbers" : "",
                    follows_positions ? "length-unit" : "pixel-size");
    if (!values || !(data->velocities || option_given(options, OPT_TIME_STEP))) return;
    char speed[sizeof assumed->name];
    text_print(speed, sizeof speed, "%s/s", data->units[ROLE_U].name);
    table_set_units(data, ROLE_U, ROLE_W, speed);
}

static tfm_status check_kinds(const table *data) {
    for (int r = ROLE_U; r <= ROLE_W && data->columns[r]; r++)
        if (data->units[r].kind != UNIT_UNSTATED && (data->units[r].kind == UNIT_STRESS) != is_stress(data))
            return FAIL(TFM_ERROR_DATA, "its columns are named as a %s but are in %s; correct the header",
                        data->quantity, data->units[r].name);
    return TFM_OK;
}

/* The options that a table's units call for and that were not given. */
typedef struct wants {
    tfm_options *options;
    bool noted[OPTION_COUNT];
    text message;
} wants;

static double wanted_option(wants *lacking, option_id id, const char *reason) {
    double value = option_number(lacking->options, id);
    if (isnan(value) && !lacking->noted[id])
        text_append(&lacking->message, "%s%s: give option '%s', in %s", lacking->message.length ? "; " : "", reason,
                    option_table[id].name, option_table[id].unit);
    lacking->noted[id] = true;
    return value;
}

static bool all_zero(const table *data, const double *column) {
    for (int64_t i = 0; i < data->rows; i++)
        if (fabs(column[i]) > 0) return false;
    return true;
}

static double column_scale(const table *data, int r, wants *lacking) {
    const unit *stated = &data->units[r];
    bool along_z = r == ROLE_Z || r == ROLE_W;
    if (stated->kind == UNIT_UNSTATED || (along_z && all_zero(data, data->columns[r]))) return 1;
    double scale = stated->factor;
    if (stated->kind == UNIT_INDEX) scale = wanted_option(lacking, OPT_SPACING, "it has no coordinates");
    if (stated->kind == UNIT_PIXEL && along_z) scale = wanted_option(lacking, OPT_PIXEL_DEPTH, "its z is in slices");
    else if (stated->kind == UNIT_PIXEL) scale = wanted_option(lacking, OPT_PIXEL_SIZE, "it is in pixels");
    if (stated->seconds == 0) return scale;
    double step = data->time_step > 0 ? data->time_step : wanted_option(lacking, OPT_TIME_STEP, "it holds velocities");
    return scale * step / stated->seconds;
}

/* Only the time that the velocities were divided by gives the displacement back. */
static tfm_status check_time_step(const table *data, tfm_options *options) {
    if (data->time_step == 0 || data->units[ROLE_U].seconds == 0) return TFM_OK;
    double given = option_number(options, OPT_TIME_STEP);
    if (!(fabs(given - data->time_step) > 1e-3 * data->time_step)) return TFM_OK;
    return FAIL(TFM_ERROR_DATA, "its header gives a time step of %g s, not %g s; leave out option 'time-step'",
                data->time_step, given);
}

/* A field has one unit for its positions and one for its values. */
static bool keep_own_units(const table *data, calibration *found) {
    for (int r = 0; r < MEASURED_ROLES; r++) {
        if (data->columns[r] && !names_match(data->units[r].name, data->units[r - r % 3].name)) return false;
        found->scale[r] = 1;
    }
    found->length_unit = data->units[ROLE_X].name;
    if (*found->value_unit) found->value_unit = data->units[data->columns[ROLE_U] ? ROLE_U : ROLE_X].name;
    return true;
}

static void note_scales(table *data, const calibration *found) {
    const unit *position = &data->units[ROLE_X], *value = &data->units[ROLE_U];
    if (found->scale[ROLE_X] != 1) NOTE(&data->notes, "1 %s is %.9g um", position->name, found->scale[ROLE_X]);
    if (data->columns[ROLE_U] && found->scale[ROLE_U] != 1 && strcmp(position->name, value->name) != 0)
        NOTE(&data->notes, "1 %s is %.9g %s", value->name, found->scale[ROLE_U], found->value_unit);
}

static tfm_status scale_columns(table *data, tfm_options *options, calibration *found) {
    wants lacking = {.options = options, .message = {.owner = data->owner}};
    /* The displacements of tracked beads are differences of positions. */
    for (int r = 0; r < MEASURED_ROLES; r++)
        if (data->columns[r]) found->scale[r] = column_scale(data, r, &lacking);
        else found->scale[r] = r >= ROLE_U ? found->scale[r - ROLE_U] : 1;
    TRY(lacking.message.status);
    if (lacking.message.length == 0) note_scales(data, found);
    else if (option_is(options, OPT_UNCALIBRATED, "keep") && keep_own_units(data, found))
        NOTE(&data->notes, "left in its own units; %s", lacking.message.bytes);
    else return FAIL(TFM_ERROR_OPTION, "%s", lacking.message.bytes);
    return TFM_OK;
}

/* A program that counts y upwards still writes the top of the image first. */
static bool y_falls(const table *data) {
    const double *y = data->columns[ROLE_Y];
    for (int64_t i = 1; i < data->rows; i++)
        if (y[i] > y[i - 1]) return false;
    return y[data->rows - 1] < y[0];
}

static double middle(const table *data, const double *column) {
    double low = INFINITY, high = -INFINITY;
    for (int64_t i = 0; i < data->rows; i++) low = fmin(low, column[i]), high = fmax(high, column[i]);
    return 0.5 * (low + high);
}

static void orient(table *data, tfm_options *options, calibration *found) {
    double *scale = found->scale;
    if (option_number(options, OPT_FLIP_Y) != 0) {
        double about = option_number(options, OPT_FLIP_ABOUT);
        found->offset[ROLE_Y] = 2 * (isnan(about) ? scale[ROLE_Y] * middle(data, data->columns[ROLE_Y]) : about);
        scale[ROLE_Y] *= -1, scale[ROLE_V] *= -1;
        NOTE(&data->notes, "the y axis is turned over: y becomes %.9g - y, and v becomes -v", found->offset[ROLE_Y]);
    } else if (has_length_values(data) && y_falls(data)) {
        NOTE(&data->notes, "y falls from row to row, so it probably points up; the result keeps these axes, and option "
                           "'flip-y' turns them into an image's");
    }
    if (option_number(options, OPT_FLIP_V) != 0) {
        scale[ROLE_V] *= -1;
        NOTE(&data->notes, "the y component is negated");
    }
    if (data->columns[ROLE_Z] && option_given(options, OPT_SURFACE_Z)) {
        found->offset[ROLE_Z] = -option_number(options, OPT_SURFACE_Z);
        NOTE(&data->notes, "z is counted from the gel's surface at %.9g um", -found->offset[ROLE_Z]);
    }
    if ((data->columns[ROLE_Z] || data->columns[ROLE_W]) && option_number(options, OPT_FLIP_Z) != 0) {
        scale[ROLE_Z] *= -1, scale[ROLE_W] *= -1, found->offset[ROLE_Z] *= -1;
        NOTE(&data->notes, "the z axis is turned over");
    }
    if (has_length_values(data) && option_number(options, OPT_REVERSE) != 0) {
        for (int r = ROLE_U; r <= ROLE_W; r++) scale[r] *= -1;
        NOTE(&data->notes, "the vectors are reversed");
    }
}

static void note_unused(table *data, const tfm_options *options) {
    static const option_id ids[] = {OPT_PIXEL_SIZE, OPT_PIXEL_DEPTH, OPT_SPACING,   OPT_TIME_STEP, OPT_REFERENCE_FRAME,
                                    OPT_FLIP_ABOUT, OPT_FLIP_Z,      OPT_SURFACE_Z, OPT_REVERSE};
    if (strcmp(data->wanted, "points") == 0 || strcmp(data->wanted, "mask") == 0) return;
    for (int i = 0; i < COUNT_OF(ids); i++)
        if (option_given(options, ids[i]) && !options->values[ids[i]].used)
            NOTE(&data->notes, "option '%s' does not apply to this file", option_table[ids[i]].name);
}

tfm_status calibration_find(table *data, tfm_options *options, calibration *found) {
    *found = (calibration){.length_unit = "um", .value_unit = ""};
    if (is_stress(data)) found->value_unit = "Pa";
    if (has_length_values(data)) found->value_unit = "um";
    TRY(check_kinds(data));
    assume_units(data, options);
    TRY(check_time_step(data, options));
    TRY(scale_columns(data, options, found));
    orient(data, options, found);
    note_unused(data, options);
    return data->notes.status;
}
