function [data, options, extra] = parse(given, extras, inherited)
%PARSE Split a call's arguments into the leading data and a row {name, value} for each option.
%   The names in EXTRAS are the caller's own, and go into the structure EXTRA. An empty value leaves an option out.
for k = find(cellfun(@(each) isa(each, 'string') && isscalar(each), given))
    given{k} = char(given{k});
end
count = find([cellfun(@ischar, given), true], 1) - 1;
if count == 0 && mod(numel(given), 2) == 1
    count = 1;  % A file's name.
end
data = given(1:count);
names = given(count + 1:2:end);
values = given(count + 2:2:end);
if numel(names) ~= numel(values) || ~iscellstr(names)
    error('tfm:argument', 'after the data, give pairs of names and values');
end
options = cell(0, 2);
if nargin > 2
    options = inherited;
end
extra = cell2struct(cell(numel(extras), 1), extras(:), 1);
for k = 1:numel(names)
    if any(strcmpi(names{k}, extras))
        extra.(lower(names{k})) = values{k};
        continue
    end
    row = tfm.internal.describe(names{k});
    options = options(~strcmp(options(:, 1), row.name), :);
    if ~isempty(values{k})
        options(end + 1, :) = {row.name, values{k}}; %#ok<AGROW>
    end
end
end
