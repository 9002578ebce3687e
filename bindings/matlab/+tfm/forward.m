function result = forward(varargin)
%FORWARD Compute the displacement that a traction causes.
%   R = tfm.forward(X, Y, TX, TY, 'young', '10kPa', 'thickness', 60) gives R.displacement.u and R.displacement.v.
%   The traction, in pascals, may be given in any way that tfm.reconstruct takes one frame.
%
%   See also tfm.reconstruct, tfm.simulate.
[data, options, extra] = tfm.internal.parse(varargin, {'vtk'});
result = tfm.internal.job('forward', tfm.internal.load_one(data, options, 'traction', []), options, extra.vtk);
end
