function checked = field(varargin)
%FIELD Check arrays, and gather them in a structure with x, y, z, u, v, w, weights and info.
%   F = tfm.field(X, Y, U, V), or any other form that tfm.reconstruct takes for one frame
%   F = tfm.field(X, Y, VALUE) for a mask
%   F = tfm.field(POINTS) for bare points
%   F = tfm.field(..., 'weights', W, 'pixel-size', 0.2)
%
%   A field is in micrometres. What does not apply is empty.
%
%   See also tfm.read, tfm.write.
[data, options, extra] = tfm.internal.parse(varargin, {'weights'});
checked = tfm.internal.unpack(tfm.internal.load_one(data, options, 'displacement', extra.weights));
end
