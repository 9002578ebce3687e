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

static tfm_status needed_option(tfm_options *options, option_id id, const char *reason, double *value) {
    *value = option_number(options, id);
    if (!isnan(*value)) return TFM_OK;
    return FAIL(TFM_ERROR_OPTION, "%s; give option '%s', in %s", reason, option_table[id].name, option_table[id].unit);
}

static tfm_status time_step(const table *data, tfm_options *options, const unit *speed, double *seconds) {
    double given = option_number(options, OPT_TIME_STEP);
    *seconds = data->time_step;
    if (*seconds > 0 && fabs(given - *seconds) > 1e-3 * *seconds)
        return FAIL(TFM_ERROR_DATA,
                    "its velocities were computed with a time step of %g s, not %g s; leave out "
                    "option 'time-step'",
                    *seconds, given);
    if (*seconds > 0) return TFM_OK;
    char reason[64];
    text_print(reason, sizeof reason, "it holds velocities, in %s", speed->name);
    return needed_option(options, OPT_TIME_STEP, reason, seconds);
}

static bool all_zero(const table *data, const double *column) {
    for (int64_t i = 0; i < data->rows; i++)
        if (fabs(column[i]) > 0) return false;
    return true;
}

static tfm_status column_scale(const table *data, tfm_options *options, int r, double *scale) {
    const unit *stated = &data->units[r];
    bool along_z = r == ROLE_Z || r == ROLE_W;
    *scale = stated->kind == UNIT_UNSTATED ? 1 : stated->factor;
    if (along_z && all_zero(data, data->columns[r])) return TFM_OK;
    if (stated->kind == UNIT_INDEX) TRY(needed_option(options, OPT_SPACING, "it has no coordinates", scale));
    if (stated->kind == UNIT_PIXEL && along_z)
        TRY(needed_option(options, OPT_PIXEL_DEPTH, "its z is in slices", scale));
    else if (stated->kind == UNIT_PIXEL) TRY(needed_option(options, OPT_PIXEL_SIZE, "it is in pixels", scale));
    if (stated->seconds == 0) return TFM_OK;
    double seconds = 0;
    TRY(time_step(data, options, stated, &seconds));
    *scale *= seconds / stated->seconds;
    return TFM_OK;
}

/* Scale the three columns from `first` on, or leave them in their own unit if that is allowed and they share one. */
static tfm_status scale_group(table *data, tfm_options *options, role first, double *scale, const char **unit_name) {
    const char *part = first == ROLE_X ? "positions" : "values";
    const unit *own = &data->units[first];
    tfm_status status = TFM_OK;
    bool one_unit = true;
    for (int r = (int)first; r < (int)first + 3 && data->columns[r]; r++) {
        one_unit &= names_match(own->name, data->units[r].name);
        if (status == TFM_OK) status = column_scale(data, options, r, &scale[r]);
    }
    if (status == TFM_OK && own->kind != UNIT_UNSTATED && (scale[first] != 1 || own->kind == UNIT_PIXEL))
        NOTE(&data->notes, "%s: 1 %s = %.9g %s", part, own->name, scale[first], *unit_name);
    if (status != TFM_ERROR_OPTION || !one_unit || !option_is(options, OPT_UNCALIBRATED, "keep")) return status;
    NOTE(&data->notes, "the %s stay in %s: %s", part, own->name, tfm_last_error());
    for (int c = 0; c < 3; c++) scale[(int)first + c] = 1;
    *unit_name = own->name;
    return TFM_OK;
}

static tfm_status scale_columns(table *data, tfm_options *options, calibration *found) {
    TRY(scale_group(data, options, ROLE_X, found->scale, &found->length_unit));
    if (data->columns[ROLE_U]) return scale_group(data, options, ROLE_U, found->scale, &found->value_unit);
    /* The displacements of tracked beads are differences of positions. */
    memcpy(&found->scale[ROLE_U], &found->scale[ROLE_X], 3 * sizeof(double));
    if (has_length_values(data)) found->value_unit = found->length_unit;
    return TFM_OK;
}

/* Velocities that cannot be converted are looked at beside the positions as the file has them. */
static void keep_own_positions(table *data, calibration *found, int64_t notes_before) {
    if (!strchr(found->value_unit, '/') || data->units[ROLE_X].kind != UNIT_LENGTH) return;
    if (!names_match(data->units[ROLE_X].name, data->units[ROLE_Y].name) || data->columns[ROLE_Z]) return;
    found->scale[ROLE_X] = found->scale[ROLE_Y] = 1;
    found->length_unit = data->units[ROLE_X].name;
    data->notes.length = notes_before;
    NOTE(&data->notes, "the positions stay in %s and the values in %s: %s", found->length_unit, found->value_unit,
         tfm_last_error());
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
                                    OPT_FLIP_ABOUT, OPT_FLIP_Z,      OPT_SURFACE_Z, OPT_REVERSE,   OPT_LENGTH_UNIT};
    if (strcmp(data->wanted, "points") == 0) return;
    for (int i = 0; i < COUNT_OF(ids); i++)
        if (option_given(options, ids[i]) && !options->values[ids[i]].used)
            NOTE(&data->notes, "option '%s' does not apply to this file", option_table[ids[i]].name);
}

tfm_status calibration_find(table *data, tfm_options *options, calibration *found) {
    *found = (calibration){.scale = {1, 1, 1, 1, 1, 1}, .length_unit = "um", .value_unit = ""};
    if (is_stress(data)) found->value_unit = "Pa";
    if (has_length_values(data)) found->value_unit = "um";
    TRY(check_kinds(data));
    assume_units(data, options);
    int64_t notes_before = data->notes.length;
    TRY(scale_columns(data, options, found));
    keep_own_positions(data, found, notes_before);
    orient(data, options, found);
    note_unused(data, options);
    return data->notes.status;
}
