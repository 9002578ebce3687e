function options = keep_layout(options, frame)
%KEEP_LAYOUT Ask for the result at the caller's own points if they are a matrix, but no regular grid.
if ~isempty(frame) && size(frame.points, 1) == 2 && min(frame.shape) > 1 && ~any(strcmp(options(:, 1), 'at')) ...
        && isempty(tfm.internal.grid_of(frame))
    options(end + 1, :) = {'at', tfm.internal.unpack(frame)};
end
end
