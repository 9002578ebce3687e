function made = mesh(varargin)
%MESH Generate the mesh that a finite-element model would have.
%   M = tfm.mesh('model', '2d', 'domain', [0 100 0 80], 'mesh-size', 2)
%   M = tfm.mesh(X, Y, U, V, Name, Value, ...) follows the measured points.
%
%   M has a row for each of its vertices, cells and facets, with vertices counted from 1; a region for each cell; and a
%   marker for each facet: 0 free, 1 fixed or 2 loaded. The option 'mesh' takes such a structure, changed or your own.
[data, options] = tfm.internal.parse(varargin, {});
view = tfm.internal.load_optional(data, options, []);
made = tfm.internal.libtfm('generate_mesh', tfm.internal.settle(options, view), view);
made = structfun(@(columns) double(columns'), made, 'UniformOutput', false);
made.cells = made.cells + 1;
made.facets = made.facets + 1;
end
