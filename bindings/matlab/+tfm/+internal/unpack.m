function field = unpack(frame)
%UNPACK A frame as the structure that users see, or an empty one for [].
field = struct('x', [], 'y', [], 'z', [], 'u', [], 'v', [], 'w', [], 'weights', [], 'info', []);
if isempty(frame)
    return
end
names = {'x', 'y', 'z'; 'u', 'v', 'w'};
for k = 1:size(frame.points, 1)
    field.(names{1, k}) = reshape(frame.points(k, :), frame.shape);
end
for k = 1:size(frame.values, 1)
    field.(names{2, k}) = reshape(frame.values(k, :), frame.shape);
end
if any(frame.weights ~= 1)
    field.weights = reshape(frame.weights, frame.shape);
end
field.info = frame.info;
end
