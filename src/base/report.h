/* The figures and warnings that a run collects, stage by stage. */
#ifndef BASE_REPORT_H
#define BASE_REPORT_H

#include "base/options.h"
#include "base/text.h"

typedef enum figure_id {
#define FIGURE(id, ...) FIG_##id,
#include "base/tables/figures.def"
#undef FIGURE
    FIGURE_COUNT
} figure_id;

typedef struct figure_row {
    const char *name, *type, *unit, *help;
} figure_row;

extern const figure_row figure_table[FIGURE_COUNT];

typedef struct figure {
    figure_id id;
    int32_t label; /* 0 for the whole result */
    int64_t count;
    const double *numbers;
    const char *text;
} figure;

/* report notes = {.owner = pool}. A failure to allocate sticks in `status`, so that noting a figure needs no check:
 * report_merge and report_json pass it on. */
typedef struct report {
    pool *owner;
    figure *figures;
    const char **warnings;
    int64_t figure_count, figure_capacity, warning_count, warning_capacity;
    tfm_status status;
} report;

/* Noting a figure again replaces it; noting a warning again does nothing. */
void report_number(report *notes, figure_id id, double value);
void report_text(report *notes, figure_id id, const char *value);
void report_array(report *notes, figure_id id, int32_t label, int64_t count, const double *values);
void report_warn(report *notes, const char *format, ...) PRINTF_LIKE(2, 3);

/* NULL if it was not noted. */
const figure *report_find(const report *notes, figure_id id, int32_t label);

tfm_status report_merge(report *notes, const report *other);

/* The value that the first stage to read an option saw, or NULL. A stage may be NULL. */
const option_value *option_in_effect(option_id id, int stage_count, const tfm_options *const *stages);

/* Warn of each option that one of the stages was given and none of them read. */
void report_ignored_options(report *notes, int stage_count, const tfm_options *const *stages);

/* The report as JSON, with the options that the stages read. */
tfm_status report_json(const report *notes, int stage_count, const tfm_options *const *stages, text *json);

#endif
