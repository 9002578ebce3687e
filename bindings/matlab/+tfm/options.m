function rows = options()
%OPTIONS List the options of the library.
%   tfm.options prints them. T = tfm.options() gives an array of structures with name, group, type, unit, default,
%   range and help.
listed = tfm.internal.table_of('options', {'name', 'group', 'type', 'unit', 'default', 'range', 'help'});
if nargout > 0
    rows = listed;
    return
end
for row = listed'
    facts = {row.type, row.unit, row.range, regexprep(row.default, '^(.+)$', 'default $1')};
    fprintf('%s: %s\n    %s\n', row.name, strjoin(facts(~cellfun(@isempty, facts)), ', '), row.help);
end
end
