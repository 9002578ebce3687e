function result = simulate(pattern, varargin)
%SIMULATE Make a known traction and its displacement.
%   R = tfm.simulate(PATTERN, 'young', '10kPa', 'thickness', 60, 'noise-level', 0.05) gives R.traction and
%   R.displacement. PATTERN is 'ring', 'spots', 'cell', 'patches' or 'monolayer'.
%
%   See also tfm.forward, tfm.reconstruct.
[data, options, extra] = tfm.internal.parse([{pattern}, varargin], {'vtk'});
if numel(data) ~= 1 || ~ischar(data{1})
    error('tfm:argument', 'give the name of a pattern, then pairs of names and values');
end
[pairs, at] = tfm.internal.settle(options, []);
result = tfm.internal.result(tfm.internal.libtfm('simulate', pairs, data{1}, extra.vtk), at, []);
tfm.internal.announce(result);
end
