# Plain text as mdoc(7), for header.awk and page.awk.

function escaped(text,    pieces, count, i) {
    count = split(text, pieces, "\\")
    text = pieces[1]
    for (i = 2; i <= count; i++) text = text "\\e" pieces[i]
    return text ~ /^[.']/ ? "\\&" text : text
}

# Lines of at most 78 bytes, a new one for each sentence. `name` is set as an argument, tfm_name as a function or a
# type, and TFM_NAME as a constant.
function prose(text,    words, count, i, word, line, out, macro, tail) {
    count = split(text, words, " ")
    for (i = 1; i <= count; i++) {
        word = escaped(words[i])
        macro = word ~ /^`[a-z_]+`[.,;:)]*$/ ? "Fa" : word ~ /^tfm_[a-z_]+[.,;:)]*$/ ? "Sy" : \
                word ~ /^(TFM_[A-Z_]+|NULL)[.,;:)]*$/ ? "Dv" : ""
        if (line != "" && (macro || length(line " " word) > 78)) {
            out = out line "\n"
            line = ""
        }
        gsub(/`/, "", word)
        if (macro) {
            tail = word
            sub(/^[A-Za-z_]+/, "", tail)
            word = substr(word, 1, length(word) - length(tail))
            gsub(/./, " &", tail)
            out = out "." macro " " word tail "\n"
            continue
        }
        line = line == "" ? word : line " " word
        if (word ~ /[.?!]["')]*$/) {
            out = out line "\n"
            line = ""
        }
    }
    return line == "" ? out : out line "\n"
}

function title(name, section) {
    printf ".Dd %s\n.Dt %s %d\n.Os\n", date, toupper(name), section
}
