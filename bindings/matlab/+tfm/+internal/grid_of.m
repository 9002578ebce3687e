function index = grid_of(frame)
%GRID_OF For points that fill a regular grid, the index of the point at (row, column), along rising y and x; else [].
if ~isfield(frame, 'grid')
    frame = tfm.internal.libtfm('examine', frame);
end
grid = double(frame.grid);
index = [];
if prod(grid) == size(frame.points, 2)
    index = zeros(grid);
    index(frame.nodes + 1) = 1:prod(grid);
    index = index';
end
end
