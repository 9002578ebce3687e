# Fill in a page, given the tables and its template. These lines are replaced:
#   @title NAME SECTION   the prologue
#   @options              every option, by group
#   @figures              every figure
#   @include FILE         the file as a display

BEGIN { FS = "\t" }

function argument(type, range) {
    if (type == "flag") return ""
    if (type == "choice") {
        gsub(/\|/, " | ", range)
        return " Cm " range
    }
    return " Ar " (type == "field" || type == "mesh" ? "file" : type)
}

function details(type, unit, fallback, range) {
    return (unit == "" || type == "field" ? "" : " In " unit ".") \
           (range == "" || type == "choice" ? "" : (type == "list" ? " Length: " : " Range: ") range ".") \
           (fallback == "" || type == "flag" ? "" : " Default: " fallback ".")
}

NR == FNR && $2 == "figure" {
    figures = figures ".It Cm " $1 " Pq " $3 "\n" prose($7)
    next
}

NR == FNR && NF {
    if (!($2 in options)) groups[++group_count] = $2
    options[$2] = options[$2] ".It Fl -" $1 argument($3, $6) "\n" prose($7 details($3, $4, $5, $6))
}

NR == FNR { next }

{ split($0, words, " ") }

/^@title/ { title(words[2], words[3]) }

/^@options/ {
    for (i = 1; i <= group_count; i++)
        printf ".Ss %s\n.Bl -tag -width Ds\n%s.El\n", toupper(substr(groups[i], 1, 1)) substr(groups[i], 2),
            options[groups[i]]
}

/^@figures/ { printf ".Bl -tag -width Ds\n%s.El\n", figures }

/^@include/ {
    print ".Bd -literal"
    while ((getline line < words[2]) > 0) print escaped(line)
    print ".Ed"
}

!/^@/
