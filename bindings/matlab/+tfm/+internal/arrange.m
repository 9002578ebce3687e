function frame = arrange(frame, layouts)
%ARRANGE Give a field from the library the shape and order of the first of LAYOUTS that has its points.
%   Failing that, a full grid is laid out as by meshgrid, and other points make a column.
index = arrangement(frame, layouts);
frame = struct('points', frame.points(:, index(:)), 'values', frame.values(:, index(:)), ...
               'weights', frame.weights(index(:)'), 'info', frame.info, 'shape', size(index));
end

function index = arrangement(frame, layouts)
points = frame.points;
order = (1:size(points, 2))';
layouts = layouts(cellfun(@(layout) ~isempty(layout) && size(layout.points, 2) == numel(order), layouts));
for k = 1:numel(layouts)
    shared = 1:min(size(points, 1), size(layouts{k}.points, 1));
    if isequal(points(shared, :), layouts{k}.points(shared, :))
        index = reshape(order, layouts{k}.shape);
        return
    end
end
index = tfm.internal.grid_of(frame);
if isempty(index)
    index = order;
    return
end
half_step = (max(points(1:2, :), [], 2) - min(points(1:2, :), [], 2)) ./ (flip(size(index))' - 1) / 2;
for k = 1:numel(layouts)
    theirs = tfm.internal.grid_of(layouts{k});
    if isequal(size(theirs), size(index))
        order(theirs) = index;
        if all(max(abs(points(1:2, order) - layouts{k}.points(1:2, :)), [], 2) < half_step)
            index = reshape(order, layouts{k}.shape);
            return
        end
    end
end
end
