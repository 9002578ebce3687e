function row = describe(name)
%DESCRIBE The row of an option, however its name is spelt. The library refuses an unknown one.
persistent rows keys
if isempty(rows)
    rows = tfm.options();
    keys = strrep({rows.name}, '-', '');
end
row = rows(strcmpi(keys, regexprep(name, '[-_]', '')));
if isempty(row)
    tfm.internal.libtfm('check_options', {name, ''});
end
end
