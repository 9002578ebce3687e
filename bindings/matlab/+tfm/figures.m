function rows = figures()
%FIGURES List the figures that a result may have.
%   tfm.figures prints them. T = tfm.figures() gives an array of structures with name, type, unit and help.
listed = tfm.internal.table_of('figures', {'name', 'type', 'unit', 'help'});
if nargout > 0
    rows = listed;
else
    lines = [{listed.name}; {listed.help}];
    fprintf('%s\n    %s\n', lines{:});
end
end
