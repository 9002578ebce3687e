# A public header as a page of section 3. The first comment opens the page; each later one describes the
# declaration below it.

function squeezed(text) {
    gsub(/[ \n]+/, " ", text)
    gsub(/^ | $/, "", text)
    return text
}

# The opening comment: a summary line, then paragraphs and "- " items.
function open_page(comment,    parts, count, i, items, n, k) {
    count = split(comment, parts, "\n\n")
    summary = squeezed(parts[1])
    description = prose(summary)
    sub(/[.:] .*|\.$/, "", summary)
    summary = tolower(substr(summary, 1, 1)) substr(summary, 2)
    for (i = 2; i <= count; i++) {
        n = split(parts[i], items, "\n *- ")
        description = description ".Pp\n" prose(squeezed(items[1]))
        for (k = 2; k <= n; k++)
            description = description (k == 2 ? ".Bl -bullet\n" : "") ".It\n" prose(squeezed(items[k]))
        if (n > 1) description = description ".El\n"
    }
}

# A function, or the type of a callback.
function add_function(declaration,    type, name, count, arguments, i) {
    match(declaration, /(\(\*tfm_[a-z_0-9]+\)|tfm_[a-z_0-9]+)\(/)
    type = squeezed(substr(declaration, 1, RSTART - 1))
    name = substr(declaration, RSTART, RLENGTH - 1)
    count = split(substr(declaration, RSTART + RLENGTH, length(declaration) - RSTART - RLENGTH - 1), arguments, ", ")
    synopsis = synopsis ".Ft " type "\n.Fo " name "\n"
    for (i = 1; i <= count; i++) synopsis = synopsis ".Fa \"" arguments[i] "\"\n"
    synopsis = synopsis ".Fc\n"
    if (type ~ /^typedef/) {
        gsub(/[(*)]/, "", name)
        entries = entries ".It Vt " name "\n" prose(comment)
        return
    }
    names = names " ,\n.Nm " name
    entries = entries ".It Fn " name "\n" prose(comment)
    if (type == "tfm_status") can_fail = 1
}

function add_constants(declaration,    constant, note) {
    entries = entries ".It Sy Constants\n" prose(comment) ".Bl -tag -width Ds\n"
    while (match(declaration, /TFM_[A-Z_]+ = [0-9]+/)) {
        constant = substr(declaration, RSTART, RLENGTH)
        declaration = substr(declaration, RSTART + RLENGTH)
        note = match(declaration, /^,? *\/\*[^*]*/) ? substr(declaration, 1, RLENGTH) : ""
        sub(/.*\*/, "", note)
        sub(/=/, "No =", constant)
        entries = entries ".It Dv " constant "\n" prose(note)
    }
    entries = entries ".El\n"
}

function add_type(declaration) {
    synopsis = synopsis ".Vt " substr(declaration, 1, length(declaration) - 1) " ;\n"
    gsub(/.* |;/, "", declaration)
    if (comment != "") entries = entries ".It Vt " declaration "\n" prose(comment)
}

/^\/\*/ || in_comment {
    if (!in_comment) comment = ""
    in_comment = !sub(/ *\*\/$/, "")
    sub(/^(\/\*| \*) ?/, "")
    comment = comment $0 "\n"
    if (in_comment) next
    if (!past_guard) open_page(comment)
    comment = past_guard ? squeezed(comment) : ""
    next
}

/^#ifndef/ { past_guard = 1 }
/^(#|extern "C"|}$|$)/ { next }

{ declaration = declaration $0 "\n" }

/;$/ {
    if (declaration ~ /^enum/) add_constants(declaration)
    else if (declaration ~ /\(/) add_function(squeezed(declaration))
    else add_type(squeezed(declaration))
    declaration = comment = ""
}

END {
    title("tfm_" topic, 3)
    printf ".Sh NAME\n.Nm tfm_%s%s\n.Nd %s\n", topic, names, summary
    printf ".Sh SYNOPSIS\n.In tfm/tfm.h\n%s.Pp\nCompile and link with\n.Ql pkg-config --cflags --libs libtfm .\n", synopsis
    printf ".Sh DESCRIPTION\n%s.Bl -tag -width Ds\n%s.El\n", description, entries
    if (can_fail)
        printf ".Sh RETURN VALUES\n%s", prose("A tfm_status is TFM_OK, which is zero, or one of the codes in") \
            ".Xr tfm_base 3 .\nAfter a failure,\n.Xr tfm_last_error 3\nsays what went wrong.\n"
    print ".Sh SEE ALSO\n.Xr tfm 1 ,\n.Xr libtfm 7"
}
