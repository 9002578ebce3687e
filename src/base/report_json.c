/* A report as JSON. */
#include "base/report.h"

#include <math.h>
#include <string.h>

static void append_numbers(text *json, bool bracketed, int64_t count, const double *numbers) {
    if (bracketed) text_append(json, "[");
    for (int64_t i = 0; i < count; i++) {
        char digits[NUMBER_SIZE];
        text_append(json, "%s%s", i ? ", " : "", isfinite(numbers[i]) ? number_print(digits, numbers[i]) : "null");
    }
    if (bracketed) text_append(json, "]");
}

/* Append the figures of one label in the table's order, each after a comma and `lead`. */
static void append_figures(text *json, const report *notes, int32_t label, const char *lead) {
    for (int id = 0; id < FIGURE_COUNT; id++) {
        const figure *entry = report_find(notes, id, label);
        if (!entry) continue;
        text_append(json, ",%s\"%s\": ", lead, figure_table[id].name);
        if (entry->text) text_append_json(json, entry->text);
        else append_numbers(json, strcmp(figure_table[id].type, "array") == 0, entry->count, entry->numbers);
    }
}

static void append_labels(text *json, const report *notes) {
    const figure *labels = report_find(notes, FIG_LABELS, 0);
    if (!labels) return;
    text_append(json, ",\n  \"by_label\": [");
    for (int64_t i = 0; i < labels->count; i++) {
        text_append(json, "%s\n    {\"label\": %d", i ? "," : "", (int)labels->numbers[i]);
        append_figures(json, notes, (int32_t)labels->numbers[i], " ");
        text_append(json, "}");
    }
    text_append(json, "\n  ]");
}

static void append_option(text *json, const option_row *row, const option_value *value) {
    text_append(json, "\"%s\": ", row->name);
    if (strcmp(row->type, "flag") == 0) text_append(json, "%s", value->numbers[0] != 0 ? "true" : "false");
    else if (value->count == 0 || isinf(value->numbers[0])) text_append_json(json, value->text);
    else append_numbers(json, strcmp(row->type, "list") == 0, value->count, value->numbers);
}

static void append_options(text *json, int stage_count, const tfm_options *const *stages) {
    const char *separator = "";
    text_append(json, ",\n  \"options\": {");
    for (int id = 0; id < OPTION_COUNT; id++) {
        const option_value *value = option_in_effect(id, stage_count, stages);
        if (!value && strcmp(option_table[id].group, "input") == 0)
            for (int stage = 0; stage < stage_count; stage++)
                if (stages[stage] && option_given(stages[stage], id)) value = &stages[stage]->values[id];
        if (!value || !*value->text) continue;
        text_append(json, "%s\n    ", separator);
        append_option(json, &option_table[id], value);
        separator = ",";
    }
    text_append(json, "\n  }");
}

tfm_status report_json(const report *notes, int stage_count, const tfm_options *const *stages, text *json) {
    TRY(notes->status);
    text_append(json, "{\n  \"libtfm\": \"%s\"", tfm_version());
    append_figures(json, notes, 0, "\n  ");
    append_labels(json, notes);
    append_options(json, stage_count, stages);
    text_append(json, ",\n  \"warnings\": [");
    for (int64_t i = 0; i < notes->warning_count; i++) {
        text_append(json, "%s\n    ", i ? "," : "");
        text_append_json(json, notes->warnings[i]);
    }
    text_append(json, "%s]\n}", notes->warning_count ? "\n  " : "");
    return json->status;
}
