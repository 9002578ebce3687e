function rows = table_of(name, attributes)
%TABLE_OF The library's table of 'options' or 'figures', as an array of structures.
columns = cellfun(@(attribute) tfm.internal.libtfm('column', name, attribute), attributes, 'UniformOutput', false);
rows = cell2struct([columns{:}], attributes, 2);
end
