function frames = pack(coordinates, components, weights)
%PACK Pair every value with its own coordinates, so that no layout can transpose or flip a field.
%   COORDINATES is {x, y} or {x, y, z}, and COMPONENTS has up to three arrays. Each of the cell of FRAMES has points,
%   values and weights with a column for each point, and the shape of the caller's arrays.
coordinates = cellfun(@(each) tfm.internal.real_array(each, 'a coordinate'), coordinates, 'UniformOutput', false);
components = cellfun(@(each) tfm.internal.real_array(each, 'a component'), components, 'UniformOutput', false);
sizes = cellfun(@(each) mat2str(size(each)), components, 'UniformOutput', false);
if numel(unique(sizes)) > 1
    error('tfm:argument', 'the components differ in size: %s', strjoin(sizes, ', '));
end
if numel(coordinates) == 3 && isequal(coordinates{3}, 0)
    coordinates(3) = [];
end
whole = size(coordinates{1});
if ~isempty(components)
    whole = size(components{1});
end
[coordinates, shape] = expand(coordinates, whole);
count = prod(shape);
points = as_rows(coordinates, count);
values = as_rows(components, prod(whole));
weights = tfm.internal.real_array(weights, 'weights');
if ~isempty(weights) && ~fits(weights, shape) && ~isequal(size(weights), whole)
    error('tfm:argument', 'the weights have the size %s, and the values %s', mat2str(size(weights)), mat2str(whole));
end
frames = cell(1, prod(whole) / count);
for k = 1:numel(frames)
    own = (k - 1) * count + (1:count);
    frames{k} = struct('points', points, 'values', values(:, own), 'weights', weights(:)', 'info', [], 'shape', shape);
    if numel(weights) > count
        frames{k}.weights = weights(own);
    end
end
end

function rows = as_rows(arrays, count)
rows = zeros(numel(arrays), count);
for k = 1:numel(arrays)
    rows(k, :) = arrays{k}(:);
end
end

function same = fits(array, shape)
same = isequal(size(array), shape) || (isvector(array) && isequal(size(array'), shape));
end

function [coordinates, shape] = expand(coordinates, whole)
% Give each coordinate the shape of one frame. Frames run along the dimension after those of space.
[x, y] = coordinates{1:2};
shape = whole(1:min(end, max(2, ndims(x))));
if any(whole == 0) || numel(shape) > numel(coordinates) || numel(whole) > numel(shape) + 1
    error('tfm:argument', 'x has the size %s and the values %s; give the coordinates of one frame', ...
          mat2str(size(x)), mat2str(whole));
end
if isvector(x) && isvector(y) && min(shape) > 1
    if numel(x) == numel(y) && isequal(shape, [numel(x), numel(x)]) && ~(isrow(x) && iscolumn(y))
        error('tfm:argument', ['on a square grid, vectors x and y do not tell whether the rows of the values ', ...
                               'are y or x; pass the matrices of meshgrid or ndgrid']);
    elseif isequal(shape, [numel(y), numel(x)])
        [coordinates{1:2}] = meshgrid(x, y);
    elseif isequal(shape, [numel(x), numel(y)])
        [coordinates{1:2}] = ndgrid(x, y);
    end
end
for k = 1:numel(coordinates)
    if k == 3 && isscalar(coordinates{k})
        coordinates{k} = repmat(coordinates{k}, shape);
    elseif ~fits(coordinates{k}, shape)
        error('tfm:argument', ['%s has the size %s and the values %s; they must be the same, except that a stack ', ...
                               'has its frames along the third dimension'], ...
              char('w' + k), mat2str(size(coordinates{k})), mat2str(whole));
    end
end
end
