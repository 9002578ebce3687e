function [pairs, at] = settle(options, data)
%SETTLE The options of a job on the frame DATA, as the gateway takes them. AT is {} or holds the option 'at'.
at = {};
pairs = options';
for k = 1:size(options, 1)
    [name, value] = options{k, :};
    row = tfm.internal.describe(name);
    if strcmp(row.type, 'field')
        pairs{2, k} = option_field(row, value, options, data);
    elseif strcmp(row.type, 'mesh') && isstruct(value)
        pairs{2, k} = option_mesh(value);
    else
        pairs{2, k} = tfm.internal.option_text(name, value);
    end
    if strcmp(name, 'at')
        at = pairs(2, k);
    end
end
end

function frame = option_field(row, value, options, data)
% A displacement is read as the data is. The others lie in the axes of the result, in micrometres by default.
quantity = 'displacement';
if strcmp(row.name, 'at')
    quantity = 'points';
elseif strcmp(row.name, 'mask')
    quantity = 'mask';
elseif strcmp(row.unit, 'Pa')
    quantity = 'traction';
end
reading = cell(0, 2);
if strcmp(quantity, 'displacement') && ~isfield(value, 'info')
    reading = options(~ismember(options(:, 1), {'quantity', 'frame'}), :);
elseif ischar(value)
    reading = [options(strcmp(options(:, 1), 'pixel-size'), :); {'length-unit', 'um'}];
end
if strcmp(quantity, 'points') && iscell(value)
    frame = tfm.internal.pack(value, {}, []);
    frame = frame{1};
elseif strcmp(quantity, 'points') || ischar(value) || isstruct(value)
    frame = tfm.internal.load_one({value}, reading, quantity, []);
elseif strcmp(quantity, 'mask') && ~isempty(data) && isequal(size(value), data.shape)
    frame = tfm.internal.load_one({data.points', value(:)}, cell(0, 2), quantity, []);
else
    error('tfm:option', ['option ''%s'' needs to know where its values lie: give a file, or a field in ', ...
                         'micrometres such as tfm.field(x, y, mask). A mask may also have the data''s size'], row.name);
end
end

function mesh = option_mesh(given)
if ~all(isfield(given, {'vertices', 'cells', 'facets', 'markers'}))
    error('tfm:mesh', 'a mesh is a structure with vertices, cells, facets, markers and perhaps regions; see tfm.mesh');
end
if ~isfield(given, 'regions')
    given.regions = ones(size(given.cells, 1), 1);
end
dimension = size(given.vertices, 2);
mesh = struct('vertices', tfm.internal.real_array(given.vertices, 'vertices')', ...
              'cells', indices(given, 'cells', size(given.cells, 1), dimension + 1) - 1, ...
              'facets', indices(given, 'facets', size(given.facets, 1), dimension) - 1, ...
              'regions', indices(given, 'regions', size(given.cells, 1), 1), ...
              'markers', indices(given, 'markers', size(given.facets, 1), 1));
end

function columns = indices(mesh, name, count, width)
array = tfm.internal.real_array(mesh.(name), name);
if numel(array) ~= count * width || any(array(:) ~= round(array(:)))
    error('tfm:mesh', 'the %s of this mesh must be %d x %d whole numbers', name, count, width);
end
columns = int32(reshape(array, count, width)');
end
