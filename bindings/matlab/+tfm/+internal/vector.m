function column = vector(given)
%VECTOR Check a vector of an operator. Flattening a matrix would scramble the components.
if ~isvector(given)
    error('tfm:argument', 'give a vector [u1; v1; u2; v2; ...], not an array of size %s', mat2str(size(given)));
end
column = tfm.internal.real_array(given(:), 'a vector');
end
